"""YAML to plain lists, mappings and text.

Every scalar stays text, so that the names `01`, `no` and `1e3` survive; `fields` turns text into
a number where a number belongs.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import yaml

from patrol_adapt.formats.text import MAX_NESTING, MAX_VALUES
from patrol_adapt.model.errors import InputError

NO_BREAK_SPACE = "\xa0"

_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_MERGE_KEY = "<<"
_PLAIN_TAGS = {None, "!"} | {
    f"tag:yaml.org,2002:{kind}" for kind in ("str", "int", "float", "bool", "null", "seq", "map")
}


class LocatedMapping(dict[str, object]):
    """A mapping that knows the line it starts on."""

    line: int


class LocatedList(list[object]):
    """A list that knows the line each item starts on."""

    lines: list[int]


@dataclass
class _OpenCollection:
    is_mapping: bool
    line: int
    anchor: str | None
    values_before: int
    items: list[tuple[object, int]]  # with their lines; a mapping's keys and values alternate


def parse_yaml(text: str, longest_lists: Mapping[str, int] | None = None) -> object:
    """An empty value is None. Anchors, aliases and merge keys work, within the limits.

    `longest_lists` caps the lists under some top-level keys, so that reading stops at the cap.
    """
    builder = _Builder(longest_lists or {})
    try:
        for event in yaml.parse(text, _LOADER):
            builder.take(event)
    except yaml.MarkedYAMLError as error:
        raise _syntax_error(error, text) from None
    except yaml.reader.ReaderError as error:
        line = text.count("\n", 0, max(0, text.find(chr(max(0, error.character))))) + 1
        raise InputError(f"line {line}: not valid YAML: {error.reason}") from None
    except UnicodeError:
        raise InputError("not valid YAML: an escape stands for no character") from None
    return builder.document()


def _syntax_error(error: yaml.MarkedYAMLError, text: str) -> InputError:
    row = error.problem_mark.line if error.problem_mark else 0
    message = f"line {row + 1}: not valid YAML: {error.problem}"
    if error.context and error.context_mark and error.context_mark.line != row:
        message += f" ({error.context} from line {error.context_mark.line + 1})"
    nearby = "".join(text.split("\n", row + 1)[max(0, row - 1) : row + 1])
    for blank, name in (("\t", "tabs"), (NO_BREAK_SPACE, "no-break spaces")):
        if blank in nearby:
            message += f"; replace {name} with plain spaces"
    return InputError(message)


class _Builder:
    """Builds from events without recursion, so that it can stop at a limit as it meets it."""

    def __init__(self, longest_lists: Mapping[str, int]) -> None:
        self._longest_lists = longest_lists
        self._stack = [_OpenCollection(False, 1, None, 0, [])]
        self._anchors: dict[str | None, tuple[object, int]] = {}  # with the values they hold
        self._values = 0

    def document(self) -> object:
        documents = [item for item in self._stack[0].items if item[0] is not None]
        if len(documents) > 1:
            raise InputError(f"line {documents[1][1]}: a second YAML document begins; keep one")
        if not documents:
            raise InputError("the file holds nothing but comments")
        return documents[0][0]

    def take(self, event: yaml.Event) -> None:
        line = event.start_mark.line + 1 if event.start_mark else 0
        if getattr(event, "tag", None) not in _PLAIN_TAGS:
            raise InputError(f"line {line}: YAML tags are not supported; remove the tag")
        if isinstance(event, yaml.ScalarEvent):
            self._count(1, line)
            value = event.value if event.value or event.style else None
            self._add(value, line, event.anchor, 1)
        elif isinstance(event, yaml.CollectionStartEvent):
            self._open(event, line)
        elif isinstance(event, yaml.CollectionEndEvent):
            done = self._stack.pop()
            built = _mapping(done) if done.is_mapping else _list(done)
            self._add(built, done.line, done.anchor, self._values - done.values_before)
        elif isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                raise InputError(f"line {line}: alias *{event.anchor} has no finished anchor")
            shared, size = self._anchors[event.anchor]
            self._count(size, line)
            self._add(shared, line, None, size)

    def _open(self, event: yaml.CollectionStartEvent, line: int) -> None:
        if len(self._stack) > MAX_NESTING:
            raise InputError(f"line {line}: nesting is past the limit of {MAX_NESTING} levels")
        is_mapping = isinstance(event, yaml.MappingStartEvent)
        self._stack.append(_OpenCollection(is_mapping, line, event.anchor, self._values, []))
        self._count(1, line)

    def _add(self, value: object, line: int, anchor: str | None, size: int) -> None:
        self._stack[-1].items.append((value, line))
        if anchor:
            self._anchors[anchor] = value, size
        if len(self._stack) == 3:
            self._check_length(self._stack[1], self._stack[2], line)

    def _check_length(self, top: _OpenCollection, inner: _OpenCollection, line: int) -> None:
        key = top.items[-1][0] if top.is_mapping and top.items else None
        limit = self._longest_lists.get(key) if isinstance(key, str) else None
        if limit and not inner.is_mapping and len(inner.items) > limit:
            raise InputError(f"line {line}: the {key} go past the limit of {limit}; split the site")

    def _count(self, values: int, line: int) -> None:
        self._values += values
        if self._values > MAX_VALUES:
            raise InputError(
                f"line {line}: with its aliases written out, the file is past the limit of "
                f"{MAX_VALUES:,} values; use fewer aliases or split it"
            )


def _list(collection: _OpenCollection) -> LocatedList:
    items = LocatedList(item for item, _ in collection.items)
    items.lines = [line for _, line in collection.items]
    return items


def _mapping(collection: _OpenCollection) -> LocatedMapping:
    mapping = LocatedMapping()
    mapping.line = collection.line
    for (key, line), (value, _) in zip(collection.items[::2], collection.items[1::2], strict=True):
        if not isinstance(key, str):
            raise InputError(f"line {line}: a key must be text")
        if key in mapping:
            hint = "; write numbers with a decimal point" if key.isdigit() and not value else ""
            raise InputError(f"line {line}: duplicate key {key!r}{hint}")
        mapping[key] = value
    merged = mapping.pop(_MERGE_KEY, [])
    for defaults in merged if isinstance(merged, list) else [merged]:
        if not isinstance(defaults, dict):
            raise InputError(f"line {mapping.line}: `{_MERGE_KEY}` needs a mapping to merge")
        mapping.update({key: value for key, value in defaults.items() if key not in mapping})
    return mapping
