"""How late a robot on a timetable gets: late' = max(0, late + drive - allowed), a Markov chain.

A *tail* holds the chance of being more than 0, 1, 2... steps late. Lateness rounds up to steps.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from patrol_adapt.evaluation.moves import Reals
from patrol_adapt.model.timetables import DriveTimes, DueTimes

RARE = 1e-4  # of the arrivals; the figures leave rarer lateness to the monitor
STEPS_PER_TICK = 8  # so that rounding up takes little of the spare time
NEVER_LATE = np.zeros(1)
_NEGLIGIBLE = 1e-9
_MOST_MOVES = 5000  # for the lateness to settle; if it has not, it is taken to grow for ever
_USUAL_STEPS = 100  # at most; this bounds the table's size
_ROUNDING = 1e-6  # s


@dataclass(frozen=True)
class Lateness:
    """For an intruder who has seen the robot at its usual worst, on a drive that goes badly."""

    usual: float  # s; only RARE arrivals are later
    tails: Reals  # by the fewest further drives
    step: float  # s
    longest_move: float  # s

    def chance(self, until_due: Reals, margin: Reals) -> Reals:
        """That a visit which is due in so many seconds comes more than `margin` seconds late."""
        rows = np.clip(until_due // self.longest_move - 1, 0, len(self.tails) - 1).astype(int)
        return chance_beyond(self.tails, rows, margin, self.step)


def lateness_of(due: DueTimes) -> Lateness:
    return _lateness(due.allowed, due.drives, due.slack, due.tick)


def chance_beyond(tails: Reals, rows: np.ndarray, seconds: Reals, step: float) -> Reals:
    """A tail's last chance stands for all that follow."""
    steps = np.clip(np.floor((seconds + _ROUNDING) / step), -1, tails.shape[1] - 1).astype(int)
    return np.where(steps < 0, 1.0, tails[rows, steps])


def tail_after(tail: Reals, drive: DriveTimes, allowed: float, step: float) -> Reals:
    """The tail must end in 0, as the result does. It drops what is negligible."""
    shifts = [_steps(seconds - allowed, step) for seconds, _ in drive]
    if len(tail) + shifts[-1] <= 1:
        return NEVER_LATE
    later = np.zeros(len(tail) + shifts[-1])
    for shift, (_, chance) in zip(shifts, drive, strict=True):
        certain, rest = max(shift, 0), tail[max(-shift, 0) :]
        later[:certain] += chance
        later[certain : certain + len(rest)] += chance * rest
    return np.concatenate([later[later > _NEGLIGIBLE], NEVER_LATE])


def _steps(seconds: float, step: float) -> int:
    return math.ceil((seconds - _ROUNDING) / step)


@lru_cache(maxsize=32)
def _lateness(
    allowed: tuple[float, ...], drives: tuple[DriveTimes, ...], slack: float, tick: float
) -> Lateness:
    step, moves = tick / STEPS_PER_TICK, list(zip(drives, allowed, strict=True))
    if all(drive[-1][0] <= seconds + _ROUNDING for drive, seconds in moves):
        return Lateness(0.0, NEVER_LATE[None], step, max(allowed))
    usual = _usual_lateness(moves, step)
    if usual == math.inf:
        return Lateness(usual, np.ones((1, 1)), step, max(allowed))
    start = max(usual, slack)
    step = max(step, start / _USUAL_STEPS)
    return Lateness(usual, _tails_from(start, moves, step), step, max(allowed))


def _usual_lateness(moves: Sequence[tuple[DriveTimes, float]], step: float) -> float:
    """From a start on time, the tails only grow, towards the lasting ones."""
    tail, most, lap = NEVER_LATE, 0, sum(seconds for _, seconds in moves)
    for _ in range(2 + _MOST_MOVES // len(moves)):
        before = tail
        for drive, allowed in moves:
            tail = tail_after(tail, drive, allowed, step)
            most = max(most, int((tail >= RARE).sum()))
        if most * step > lap:
            break
        if tail.sum() - before.sum() < RARE / 100:
            return float(most * step)
    return math.inf


def _tails_from(start: float, moves: Sequence[tuple[DriveTimes, float]], step: float) -> Reals:
    """From every state at once, until the start has been forgotten."""
    outcomes = max(len(drive) for drive, _ in moves)
    shifts, chances = np.zeros((2, len(moves), outcomes))
    for row, (drive, allowed) in enumerate(moves):
        shifts[row, : len(drive)] = [_steps(seconds - allowed, step) for seconds, _ in drive]
        chances[row, : len(drive)] = [chance for _, chance in drive]
    worst = _steps(start, step) + np.where(chances > 0, shifts, -np.inf).max(axis=1)
    width = 3 * max(int(worst.max()), _steps(start, step)) + 1
    padded = np.ones((len(moves), 3 * width))
    # Whole shifted rows are copied several times as fast as their cells are picked.
    shifted = np.lib.stride_tricks.sliding_window_view(padded, width, axis=1)
    before = np.arange(len(moves))[:, None] - 1, np.clip(width - shifts, 0, 2 * width).astype(int)
    tails = (np.arange(width) < worst[:, None]).astype(float)  # by the move that has just ended
    found = [tails.max(axis=0)]
    while len(found) < _MOST_MOVES:
        padded[:, width : 2 * width], padded[:, 2 * width :] = tails, tails[:, -1:]
        earlier, tails = tails, (chances[:, None] @ shifted[before])[:, 0]
        found.append(tails.max(axis=0))
        if np.abs(tails - earlier).max() < RARE:
            break
    else:
        return np.ones((1, 1))
    highest = np.maximum.accumulate(found[::-1])[::-1]
    return np.where(highest > _NEGLIGIBLE, np.minimum(highest, 1.0), 0.0)
