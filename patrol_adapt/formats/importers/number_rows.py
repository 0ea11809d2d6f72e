"""What the numbers mean in rows that have no headings."""

import math
from collections.abc import Sequence
from itertools import pairwise

Rows = Sequence[Sequence[float]]

_FIRST_TIMESTAMP = 1e8  # s; as metres, this is off the Earth
_FULL_TURN = 360.0


def unlabelled_columns(rows: Rows) -> list[str]:
    """A name for each column that all the rows have; empty for one of unknown meaning."""
    width = min(map(len, rows))
    if width == 3 and _may_be_headings([row[2] for row in rows]):
        return ["x", "y", "yaw"]
    if width == 4 and _are_unit_vectors([row[2:4] for row in rows]):
        return ["x", "y", "qz", "qw"]
    if width == 7 and _are_unit_vectors([row[3:7] for row in rows]):
        w_first = is_w_first([row[3:7] for row in rows], otherwise=False)
        return ["x", "y", "z", *(f"q{part}" for part in ("wxyz" if w_first else "xyzw"))]
    is_level = not any(value for row in rows for value in row[2 : width - 1])
    if width in (4, 6) and is_level and _may_be_headings([row[width - 1] for row in rows]):
        return ["x", "y", "z", *[""] * (width - 4), "yaw"]
    return ["x", "y", *[""] * (width - 2)]


def is_w_first(quaternions: Rows, *, otherwise: bool) -> bool:
    """A turn on level ground has x = y = 0, which shows the order unless no robot is turned."""
    first, third = (max(abs(quaternion[part]) for quaternion in quaternions) for part in (0, 2))
    return first > third if max(first, third) > 0.05 else otherwise


def counts_up(values: Sequence[float]) -> bool:
    """Whether a column looks like ids or times, rather than positions."""
    steps = {after - before for before, after in pairwise(values)}
    is_id = steps == {1} and values[0].is_integer()
    return is_id or min(values) > _FIRST_TIMESTAMP


def _may_be_headings(values: Sequence[float]) -> bool:
    """A column that never changes is more likely a height."""
    return len(set(values)) > 1 and max(map(abs, values)) <= _FULL_TURN


def _are_unit_vectors(rows: Rows) -> bool:
    return all(abs(math.hypot(*row) - 1) < 0.02 for row in rows)
