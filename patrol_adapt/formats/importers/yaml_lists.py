"""Finds the lists of waypoints in a YAML or JSON document, wherever they are nested."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from patrol_adapt.formats.fields import as_number, is_number
from patrol_adapt.formats.importers.column_names import column_of, word_and_unit
from patrol_adapt.formats.importers.number_rows import unlabelled_columns
from patrol_adapt.formats.importers.waypoint_list import position_columns
from patrol_adapt.formats.importers.yaml_entry import EDGES_KEY, RawEntry, as_row, raw_entry

_ABOUT_WAYPOINTS = re.compile(
    r"point|wp|goal|pose|position|route|path|patrol|location|place|target|station|room|coord|node",
    re.IGNORECASE,
)
_ABOUT_SHAPES = re.compile(r"footprint|obstacle|polygon|wall|bound|verts", re.IGNORECASE)
_ABOUT_ERRORS = re.compile(r"tolerance|covariance", re.IGNORECASE)
_SURELY_WAYPOINTS = re.compile(r"waypoint|patrol", re.IGNORECASE)
_WIDTH_BY_ENDING = {"xy": 2, "xyz": 3, "xyyaw": 3, "xytheta": 3}
_FLAT_WIDTHS = (2, 3, 4, 7)


@dataclass(frozen=True)
class WaypointList:
    path: tuple[str, ...]  # the keys that lead to it
    entries: Sequence[RawEntry]
    surroundings: Mapping[str, object] = field(default_factory=dict)  # the keys beside and above
    problem: str = ""  # why it cannot be read

    @property
    def title(self) -> str:
        return ".".join(self.path) or "the top level"

    @property
    def rank(self) -> tuple[bool, int]:
        """The highest is the likeliest to be the file's waypoints."""
        return _names_waypoints(self.path[-1:]), len(self.entries)


def find_lists(
    value: object, path: tuple[str, ...] = (), around: Mapping[str, object] | None = None
) -> Iterator[WaypointList]:
    """`around` holds the keys beside and above the value."""
    around = around or {}
    if path and _names_something_else(path[-1]):
        return
    if isinstance(value, dict):
        yield from _in_mapping(value, path, around)
    elif isinstance(value, list) and as_row(value):
        if len(value) >= 4 and _names_waypoints(path[-1:]):
            yield _flat_list(value, path, around)
    elif isinstance(value, list):
        lines = getattr(value, "lines", [0] * len(value))
        entries = [raw_entry(item, line) for item, line in zip(value, lines, strict=True)]
        if _are_waypoints(entries, path, around):
            yield WaypointList(path, entries, around)
            return
        for number, item in enumerate(value, start=1):
            if isinstance(item, dict | list):
                yield from find_lists(item, (*path, str(number)), around)


def _names_waypoints(keys: Sequence[str]) -> bool:
    return any(_ABOUT_WAYPOINTS.search(key) for key in keys)


def _names_something_else(key: str) -> bool:
    is_shape = _ABOUT_SHAPES.search(key) and not _SURELY_WAYPOINTS.search(key)
    return bool(is_shape or _ABOUT_ERRORS.search(key) or EDGES_KEY.fullmatch(word_and_unit(key)[0]))


def _are_waypoints(
    entries: Sequence[RawEntry], path: Sequence[str], around: Mapping[str, object]
) -> bool:
    """Bare numbers could be anything, so they count under a fitting key or alone in the file."""
    placed = [entry for entry in entries if entry.has_position]
    if any(entry.row_key or not entry.row for entry in placed):
        return True
    is_alone = len(placed) == len(entries) and not any(map(_is_nested, around.values()))
    return bool(placed) and (is_alone or _names_waypoints(path))


def _is_nested(value: object) -> bool:
    return isinstance(value, dict | list)


def _in_mapping(
    mapping: Mapping[str, object], path: tuple[str, ...], around: Mapping[str, object]
) -> Iterator[WaypointList]:
    rest = dict(mapping)
    if columns := _parallel_columns(mapping):
        rest = {key: value for key, value in mapping.items() if key not in columns.values()}
        yield _parallel_list(mapping, columns, path, {**around, **rest})
    elif entries := _named_entries(mapping, path, around):
        rest = {key: value for key, value in mapping.items() if key not in entries}
        yield WaypointList(path, list(entries.values()), {**around, **rest})
    nested = [key for key, value in rest.items() if _is_nested(value)]
    for key in nested:
        beside = {**around, **mapping}
        del beside[key]
        yield from find_lists(mapping[key], (*path, key), beside)


def _named_entries(
    mapping: Mapping[str, object], path: Sequence[str], around: Mapping[str, object]
) -> dict[str, RawEntry]:
    """The keys that each hold one waypoint, with those that seem meant to."""
    line = getattr(mapping, "line", 0)
    entries = {key: raw_entry(value, line, key) for key, value in mapping.items()}
    usual = {len(entry.row) for key, entry in entries.items() if not _names_something_else(key)}
    entries = {  # a place may be called north_wall
        key: entry
        for key, entry in entries.items()
        if (entry.has_position and len(entry.row) in usual) or not _names_something_else(key)
    }
    placed = {key: entry for key, entry in entries.items() if entry.has_position}
    widths = {max(len(entry.row), 3) for entry in placed.values() if not entry.row_key}
    # Rows of unequal length, or of six numbers, are flat lists of several waypoints each.
    rows = [_numbers(entry.row) for entry in placed.values() if len(entry.row) == 6]
    is_flat = len(widths) > 1 or any(any(row[3:5]) for row in rows)
    if len(placed) < 2 or is_flat or not _are_waypoints(list(entries.values()), path, around):
        return {}
    return {
        key: entry
        for key, entry in entries.items()
        if entry.has_coordinate or _is_damaged_row(mapping[key])
    }


def _is_damaged_row(value: object) -> bool:
    return isinstance(value, list) and len(value) < 8 and any(map(is_number, value))


def _numbers(row: Sequence[object]) -> list[float]:
    return [as_number(value, "a coordinate") for value in row]


def _parallel_columns(mapping: Mapping[str, object]) -> dict[str, str]:
    """The keys of lists such as `goals_x` and `goals_y`, by column."""
    groups: dict[str, dict[str, str]] = {}
    for key, value in mapping.items():
        words = re.split(r"[_. ]|(?<=[a-z])(?=[A-Z])", key) if isinstance(value, list) else []
        for index, word in reversed(list(enumerate(words))):
            column = column_of(word) or column_of(word.removesuffix("s"))
            if column and (column != "name" or word.lower().startswith(("name", "label"))):
                stem = "".join(words[:index] + words[index + 1 :]).rstrip("s")
                groups.setdefault(stem, {})[column] = key
                break
    return next((group for group in groups.values() if position_columns(group)), {})


def _parallel_list(
    mapping: Mapping[str, object],
    keys: Mapping[str, str],
    path: tuple[str, ...],
    around: Mapping[str, object],
) -> WaypointList:
    lists = {column: v for column, key in keys.items() if isinstance(v := mapping[key], list)}
    entries = [
        RawEntry(0, {column: (column, value) for column, value in zip(lists, row, strict=True)})
        for row in zip(*lists.values(), strict=False)
    ]
    is_even = len(set(map(len, lists.values()))) == 1
    title = "/".join(keys.values())
    return WaypointList((*path, title), entries, around, "" if is_even else "the lengths differ")


def _flat_list(
    values: list[object], path: tuple[str, ...], around: Mapping[str, object]
) -> WaypointList:
    lines = getattr(values, "lines", [0] * len(values))
    widths = _flat_widths(_numbers(values), lines, path[-1])
    width = widths[0] if widths else 2
    entries = [
        RawEntry(lines[at], row=values[at : at + width]) for at in range(0, len(values), width)
    ]
    problem = (
        f"it is not clear how many of these {len(values)} numbers make one waypoint; write each "
        "waypoint on a line of its own"
    )
    return WaypointList(path, entries, around, "" if len(widths) == 1 else problem)


def _flat_widths(numbers: Sequence[float], lines: Sequence[int], key: str) -> list[int]:
    """The numbers a waypoint may have, going by the key, or else the layout, or else the values."""
    fitting = [w for w in _FLAT_WIDTHS if len(numbers) % w == 0 and len(numbers) > w]
    word = word_and_unit(key)[0]
    per_line = set(Counter(lines).values())
    stated = [width for ending, width in _WIDTH_BY_ENDING.items() if word.endswith(ending)]
    if stated or (len(per_line) == 1 and per_line <= set(fitting)):
        return [width for width in stated or per_line if width in fitting]
    return [width for width in fitting if _reads_well(numbers, width)]


def _reads_well(numbers: Sequence[float], width: int) -> bool:
    """Whether the numbers after x and y could be a height or a heading."""
    rows = [numbers[at : at + width] for at in range(0, len(numbers), width)]
    if width == 3:
        return all(abs(row[2]) < 6.3 for row in rows) or all(row[2] % 5 == 0 for row in rows)
    return all(unlabelled_columns(rows)) or (width == 4 and len({row[2] for row in rows}) == 1)
