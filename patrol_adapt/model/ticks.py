"""Seconds to ticks, always rounded against the defender."""

import math
from collections.abc import Sequence

# Keeps 0.3 / 0.1 at 3 ticks. It is far below anything a robot can measure.
_FLOAT_SLACK = 1e-9
# Any travel time past this is longer than every attack; the cap keeps ticks in 32 bits.
_LONGEST_TRAVEL = 1_000_000
_FEWEST_TICKS_PER_ATTACK = 50
_MOST_TICKS_PER_ATTACK = 1000
_TOLERATED_ROUNDING = 0.02  # share of the total travel time
# In multiples of the site's shortest attack:
_LONGEST_DECIDING = 10  # a longer attack gets more ticks, rather than making the tick coarser
_LONGEST_COUNTED = 100  # a longer attack may count as shorter than it is
# What a very long attack may take up:
_LONG_ATTACK_TICKS = 10_000
_LONG_ATTACK_CELLS = 4_000_000  # waypoints x ticks


def travel_ticks(seconds: float, tick: float) -> int:
    """Rounded up, so that the model is never quicker than the robot."""
    return max(1, math.ceil(min(seconds / tick, _LONGEST_TRAVEL) - _FLOAT_SLACK))


def attack_ticks(seconds: float, tick: float) -> int:
    """Rounded down, so that the model never gives the robot more time than it has."""
    return math.floor(seconds / tick + _FLOAT_SLACK)


def most_attack_ticks(shortest_attack: float, tick: float, waypoints: int) -> int:
    """The ticks that any attack counts as, at most. A shorter attack is never easier to catch."""
    shortest = attack_ticks(min(shortest_attack, _LONGEST_TRAVEL * tick), tick)
    return max(_LONGEST_COUNTED * shortest, _long_attack_ticks(waypoints))


def _long_attack_ticks(waypoints: int) -> int:
    affordable = _LONG_ATTACK_CELLS // max(waypoints, 1)
    return max(_MOST_TICKS_PER_ATTACK, min(_LONG_ATTACK_TICKS, affordable))


def choose_tick(
    travel_times: Sequence[float], attack_times: Sequence[float], waypoints: int = 1
) -> float:
    """The coarsest round tick that adds little to the travel times, within the table's budget."""
    shortest, longest = min(attack_times), max(attack_times)
    # What is counted of a very long attack must leave time to drive every edge twice.
    counted = min(longest, max(_LONGEST_COUNTED * shortest, 2 * sum(travel_times)))
    finest = max(
        min(longest, _LONGEST_DECIDING * shortest) / _MOST_TICKS_PER_ATTACK,
        counted / _long_attack_ticks(waypoints),
    )
    coarsest = shortest / _FEWEST_TICKS_PER_ATTACK
    round_ticks = [float(f"{digit}e{power}") for power in range(-3, 7) for digit in (1, 2, 5)]
    affordable = [tick for tick in round_ticks if tick >= finest] or round_ticks[-1:]
    tolerated = sum(travel_times) * (1 + _TOLERATED_ROUNDING)
    for tick in reversed(affordable):
        rounded = sum(travel_ticks(seconds, tick) for seconds in travel_times) * tick
        if tick <= coarsest and rounded <= tolerated:
            return tick
    return affordable[0]
