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


def travel_ticks(seconds: float, tick: float) -> int:
    return max(1, math.ceil(min(seconds / tick, _LONGEST_TRAVEL) - _FLOAT_SLACK))


def attack_ticks(seconds: float, tick: float) -> int:
    return math.floor(seconds / tick + _FLOAT_SLACK)


def choose_tick(travel_times: Sequence[float], attack_times: Sequence[float]) -> float:
    """The coarsest round tick that adds little to the travel times, within the table's budget."""
    finest = max(attack_times) / _MOST_TICKS_PER_ATTACK
    coarsest = min(attack_times) / _FEWEST_TICKS_PER_ATTACK
    round_ticks = [float(f"{digit}e{power}") for power in range(-3, 7) for digit in (1, 2, 5)]
    affordable = [tick for tick in round_ticks if tick >= finest] or round_ticks[-1:]
    tolerated = sum(travel_times) * (1 + _TOLERATED_ROUNDING)
    for tick in reversed(affordable):
        rounded = sum(travel_ticks(seconds, tick) for seconds in travel_times) * tick
        if tick <= coarsest and rounded <= tolerated:
            return tick
    return affordable[0]
