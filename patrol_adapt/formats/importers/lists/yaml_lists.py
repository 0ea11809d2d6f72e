"""Finds the lists of waypoints in a YAML or JSON document, wherever they are nested."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from patrol_adapt.formats.fields import as_number, is_number
from patrol_adapt.formats.importers.lists.layouts import known_layout
from patrol_adapt.formats.importers.lists.meanings import (
    ASK_FOR_COLUMNS,
    Columns,
    axes_among,
    word_and_unit,
)
from patrol_adapt.formats.importers.lists.yaml_rows import EDGES_KEY, Item, as_numbers

_ABOUT_WAYPOINTS = re.compile(
    r"point|wp|goal|pose|position|route|path|patrol|location|place|target|station|room|coord|node"
    r"|stops",
    re.IGNORECASE,
)
_ABOUT_SHAPES = re.compile(r"footprint|obstacle|polygon|wall|bound|verts", re.IGNORECASE)
_ABOUT_ERRORS = re.compile(r"tolerance|covariance", re.IGNORECASE)
_SURELY_WAYPOINTS = re.compile(r"waypoint|patrol", re.IGNORECASE)
_WIDTH_BY_ENDING = {"xy": 2, "xyz": 3, "xyyaw": 3, "xytheta": 3}
_FLAT_WIDTHS = 2, 3, 4, 7

Keys = Mapping[str, object]
Path = tuple[str, ...]  # the keys that lead to a value


@dataclass(frozen=True)
class WaypointList:
    path: Path
    items: Sequence[Item]
    surroundings: Keys  # the keys beside and above
    problem: str = ""  # why it cannot be read

    @property
    def title(self) -> str:
        return ".".join(self.path) or "the top level"

    @property
    def rank(self) -> tuple[bool, int]:
        """The highest is the likeliest to be the file's waypoints."""
        return _names_waypoints(self.path[-1:]), len(self.items)


def find_lists(value: object, path: Path, around: Keys, columns: Columns) -> Iterator[WaypointList]:
    if path and _names_something_else(path[-1]):
        return
    if isinstance(value, dict):
        yield from _in_mapping(value, path, around, columns)
    elif isinstance(value, list) and as_numbers(value):
        if len(value) >= 4 and _names_waypoints(path[-1:]):
            yield _flat_list(value, path, around, columns)
    elif isinstance(value, list):
        lines = getattr(value, "lines", [0] * len(value))
        items = [Item(each, line, columns) for each, line in zip(value, lines, strict=True)]
        if _are_waypoints(items, path, around):
            yield WaypointList(path, items, around)
            return
        for number, each in enumerate(value, start=1):
            yield from find_lists(each, (*path, str(number)), around, columns)


def _names_waypoints(keys: Sequence[str]) -> bool:
    return any(map(_ABOUT_WAYPOINTS.search, keys))


def _names_something_else(key: str) -> bool:
    is_shape = _ABOUT_SHAPES.search(key) and not _SURELY_WAYPOINTS.search(key)
    return bool(is_shape or _ABOUT_ERRORS.search(key) or EDGES_KEY.fullmatch(word_and_unit(key)[0]))


def _are_waypoints(items: Sequence[Item], path: Path, around: Keys) -> bool:
    """Bare numbers count under a fitting key, as a node's parameters, or alone in the file."""
    placed = [item for item in items if item.has_position]
    is_alone = len(placed) == len(items) and not any(map(is_nested, around.values()))
    is_expected = is_alone or _names_waypoints(path) or "ros__parameters" in path
    return any(is_expected or not item.is_bare for item in placed)


def is_nested(value: object) -> bool:
    return isinstance(value, dict | list)


def _in_mapping(
    mapping: Keys, path: Path, around: Keys, columns: Columns
) -> Iterator[WaypointList]:
    parallel = _parallel_keys(mapping, columns)
    named = {} if parallel else _named_items(mapping, path, around, columns)
    rest = {key: value for key, value in mapping.items() if key not in {*parallel.values(), *named}}
    if parallel:
        lists = {
            meaning: v for meaning, key in parallel.items() if isinstance(v := mapping[key], list)
        }
        rows = (dict(zip(lists, row, strict=True)) for row in zip(*lists.values(), strict=False))
        problem = "the lengths differ" if len(set(map(len, lists.values()))) > 1 else ""
        path_to = *path, "/".join(parallel.values())
        yield WaypointList(
            path_to, [Item(r, 0, Columns()) for r in rows], {**around, **rest}, problem
        )
    elif named:
        yield WaypointList(path, list(named.values()), {**around, **rest})
    for key in filter(lambda key: is_nested(rest[key]), rest):
        beside = {**around, **mapping}
        del beside[key]
        yield from find_lists(rest[key], (*path, key), beside, columns)


def _named_items(mapping: Keys, path: Path, around: Keys, columns: Columns) -> dict[str, Item]:
    """The keys that each hold one waypoint, with those that seem meant to."""
    line = getattr(mapping, "line", 0)
    items = {key: Item(value, line, columns, key) for key, value in mapping.items()}
    usual = {len(item.row.unlabelled) for k, item in items.items() if not _names_something_else(k)}
    items = {  # a place may be called north_wall
        key: item
        for key, item in items.items()
        if (item.has_position and len(item.row.unlabelled) in usual)
        or not _names_something_else(key)
    }
    # Rows of unequal length, or of six numbers, are flat lists of several waypoints each.
    bare = [item.row.unlabelled for item in items.values() if item.is_bare]
    is_flat = len({max(len(row), 3) for row in bare}) > 1
    is_flat |= any(len(row) == 6 and any(_floats(row[3:5])) for row in bare) and not columns.order
    count = sum(item.has_position for item in items.values())
    if count < 2 or is_flat or not _are_waypoints(list(items.values()), path, around):
        return {}
    return {k: item for k, item in items.items() if item.has_coordinate or _is_damaged(mapping[k])}


def _is_damaged(row: object) -> bool:
    return isinstance(row, list) and len(row) < 8 and any(map(is_number, row))


def _floats(row: Sequence[object]) -> list[float]:
    return [as_number(value, "a coordinate") for value in row]


def _parallel_keys(mapping: Keys, columns: Columns) -> dict[str, str]:
    """Those of lists such as `goals_x` and `goals_y`, by meaning."""
    groups: dict[str, dict[str, str]] = {}
    for key, value in mapping.items():
        words = re.split(r"[_. ]|(?<=[a-z])(?=[A-Z])", key) if isinstance(value, list) else []
        for index, word in reversed(list(enumerate(words))):
            meaning = columns.meaning(word) or columns.meaning(word.removesuffix("s"))
            if meaning and (meaning != "name" or word.lower().startswith(("name", "label"))):
                stem = "".join(words[:index] + words[index + 1 :]).rstrip("s")
                groups.setdefault(stem, {})[meaning] = key
                break
    return next(filter(axes_among, groups.values()), {})


def _flat_list(values: list[object], path: Path, around: Keys, columns: Columns) -> WaypointList:
    lines = getattr(values, "lines", [0] * len(values))
    widths = [len(columns.order)] if columns.order else _widths(_floats(values), lines, path[-1])
    width = widths[0] if widths else 2
    items = [
        Item(values[at : at + width], lines[at], columns) for at in range(0, len(values), width)
    ]
    problem = f"it is not clear how many of these {len(values)} numbers make one waypoint; "
    return WaypointList(path, items, around, "" if len(widths) == 1 else problem + ASK_FOR_COLUMNS)


def _widths(numbers: Sequence[float], lines: Sequence[int], key: str) -> list[int]:
    """The numbers a waypoint may have, going by the key, or else the layout, or else the values."""
    fitting = [w for w in _FLAT_WIDTHS if len(numbers) % w == 0 and len(numbers) > w]
    per_line = set(Counter(lines).values())
    stated = [
        width for end, width in _WIDTH_BY_ENDING.items() if word_and_unit(key)[0].endswith(end)
    ]
    if stated or (len(per_line) == 1 and per_line <= set(fitting)):
        return [width for width in stated or per_line if width in fitting]
    return [width for width in fitting if _reads_well(numbers, width)]


def _reads_well(numbers: Sequence[float], width: int) -> bool:
    """Whether the numbers after x and y could be a height or a heading."""
    rows = [numbers[at : at + width] for at in range(0, len(numbers), width)]
    if width == 3:
        return all(abs(row[2]) < 6.3 for row in rows) or all(row[2] % 5 == 0 for row in rows)
    return bool(known_layout(rows)) or (width == 4 and len({row[2] for row in rows}) == 1)
