"""What the values mean in rows that have no headings."""

import math
from collections.abc import Sequence
from itertools import pairwise

from patrol_adapt.formats.fields import as_number
from patrol_adapt.formats.importers.lists.cells import looks_numeric
from patrol_adapt.formats.importers.lists.meanings import ASK_FOR_COLUMNS, UNUSED
from patrol_adapt.model.errors import InputError

Numbers = Sequence[Sequence[float]]

_FIRST_TIMESTAMP = 1e8  # s; as metres, this is off the Earth
_FULL_TURN = 360.0
_TYPED = 0.02  # the error of a number that someone has rounded


def has_leading_names(rows: Sequence[Sequence[object]]) -> bool:
    """One word among numbers is a faulty x, and taking it for a name would shift every column."""
    return sum(not looks_numeric(row[0]) for row in rows) > len(rows) / 2


def assumed_headings(rows: Sequence[Sequence[object]], *, are_named: bool) -> list[str]:
    """For rows of an optional name, x, y and perhaps more. Raises InputError if in doubt."""
    names = int(has_leading_names(rows))
    numbers = [
        [as_number(str(value).replace(",", "."), "a coordinate") for value in row[names:]]
        for row in rows
    ]
    widths = set(map(len, numbers))
    if len(widths) > 1 and widths != {2, 3}:
        raise InputError(f"the waypoints have from {min(widths)} to {max(widths)} numbers each")
    layout = known_layout([row for row in numbers if len(row) == max(widths)])
    if min(widths) > 2 and _may_begin_with_code(numbers, layout, are_named or bool(names)):
        raise InputError(
            "the first number of each waypoint may be an id or x; add a header row or keys such "
            f"as name,x,y, or {ASK_FOR_COLUMNS}"
        )
    return ["name"] * names + (layout or ["x", "y", *[UNUSED] * (max(widths) - 2)])


def known_layout(rows: Numbers) -> list[str]:
    """Empty if the rows, which are equally long, fit none."""
    width, last = len(rows[0]), [row[-1] for row in rows]
    if width == 4 and all(_is_unit_vector(row[2:]) for row in rows):
        return ["x", "y", "qz", "qw"]
    if width == 7 and all(_is_unit_vector(row[3:]) for row in rows):
        return ["x", "y", "z", "q1", "q2", "q3", "q4"]
    if width == 2:
        return ["x", "y"]
    if width not in (3, 4, 6) or any(value for row in rows for value in row[2:-1]):
        return []
    if len(set(last)) == 1:  # more likely a height than a heading
        return ["x", "y", *[UNUSED] * (width - 2)]
    return ["x", "y", *[UNUSED] * (width - 3), "yaw"] if max(map(abs, last)) <= _FULL_TURN else []


def _is_unit_vector(parts: Sequence[float]) -> bool:
    return abs(math.hypot(*parts) - 1) < _TYPED


def _may_begin_with_code(rows: Numbers, layout: Sequence[str], are_named: bool) -> bool:
    """Whole numbers in front are x only if the rest bears that out."""
    first, second, *_, last = zip(*rows, strict=True)
    if min(first) > _FIRST_TIMESTAMP:
        return True
    if not _are_whole(first) or "qw" in layout or "q4" in layout:
        return False
    if not layout or are_named or min(first) < 0:
        return not layout
    counts_up = {after - before for before, after in pairwise(first)} == {1}
    are_round = all(_is_round_angle(value) for value in last) or len(set(last)) == 1
    return counts_up or not (are_round or (_are_whole(second) and not _are_whole(last)))


def _are_whole(values: Sequence[float]) -> bool:
    return all(value.is_integer() for value in values)


def _is_round_angle(value: float) -> bool:
    return value % 45 == 0 or abs(math.remainder(value, math.pi / 4)) < _TYPED
