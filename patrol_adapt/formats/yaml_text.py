"""YAML to plain lists, mappings and text.

Every scalar stays text, so that the names `01`, `no` and `1e3` survive; `fields` turns text into
a number where a number belongs.
"""

from collections.abc import Mapping
from typing import Any

import yaml
from yaml.composer import Composer

from patrol_adapt.formats.text import MAX_NESTING, MAX_VALUES
from patrol_adapt.model.errors import InputError

NO_BREAK_SPACE = "\xa0"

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


def parse_yaml(text: str, longest_lists: Mapping[str, int] | None = None) -> object:
    """An empty value is None. Anchors, aliases and merge keys work, within the limits.

    `longest_lists` caps the lists under some top-level keys, so that reading stops at the cap.
    """
    try:
        return _Loader(text, longest_lists or {}).document()
    except yaml.MarkedYAMLError as error:
        raise _syntax_error(error, text) from None
    except yaml.reader.ReaderError as error:
        line = text.count("\n", 0, max(0, text.find(chr(max(0, error.character))))) + 1
        raise InputError(f"line {line}: not valid YAML: {error.reason}") from None
    except UnicodeError:
        raise InputError("not valid YAML: an escape stands for no character") from None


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


class _Loader(Composer, yaml.CBaseLoader):
    """Composes in Python, to stop at a limit as it meets it. PyYAML's C would exhaust the stack."""

    def __init__(self, text: str, longest_lists: Mapping[str, int]) -> None:
        yaml.CBaseLoader.__init__(self, text)
        Composer.__init__(self)
        self._longest_lists = longest_lists
        self._path: list[Any] = []  # the key's node or the index, at each level
        self._sizes: dict[str, int] = {}  # the values that each anchor holds
        self._values = 0

    def document(self) -> object:
        found = None
        while self.check_node():
            node = self.get_node()
            value = self.construct_document(node)
            if value is not None and found is not None:
                raise InputError(f"line {_line(node)}: a second YAML document begins; keep one")
            found = found if value is None else value
        if found is None:
            raise InputError("the file holds nothing but comments")
        return found

    def compose_node(self, parent: yaml.Node | None, index: Any) -> Any:
        event: Any = self.peek_event()
        before = self._values
        is_alias = isinstance(event, yaml.AliasEvent)
        self._values += self._sizes.get(event.anchor, 0) if is_alias else 1
        self._path.append(index)
        if fault := self._fault_of(event):
            raise InputError(f"line {_line(event)}: {fault}")
        if not is_alias:
            self.anchors.pop(event.anchor, None)  # YAML lets an anchor be defined anew
        node = super().compose_node(parent, index)
        self._path.pop()
        self._sizes[event.anchor] = self._values - before
        return node

    def _fault_of(self, event: yaml.Event) -> str:
        if getattr(event, "tag", None) not in _PLAIN_TAGS:
            return "YAML tags are not supported; remove the tag"
        if len(self._path) > MAX_NESTING and isinstance(event, yaml.CollectionStartEvent):
            return f"nesting is past the limit of {MAX_NESTING} levels"
        if self._values > MAX_VALUES:
            return (
                f"with its aliases written out, the file is past the limit of "
                f"{MAX_VALUES:,} values; use fewer aliases or split it"
            )
        match self._path:
            case [_, yaml.ScalarNode(value=key), int(at)] if at == self._longest_lists.get(key):
                return f"the {key} go past the limit of {at}; split the site"
        return ""

    def construct_scalar(self, node: Any) -> Any:
        return node.value if node.value or node.style else None

    def construct_sequence(self, node: yaml.SequenceNode, deep: bool = False) -> LocatedList:
        items = LocatedList(super().construct_sequence(node, deep))
        items.lines = [_line(item) for item in node.value]
        return items

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> Any:
        mapping = LocatedMapping()
        mapping.line = _line(node)
        for (key, value), (place, _) in zip(self.construct_pairs(node), node.value, strict=True):
            if not isinstance(key, str):
                raise InputError(f"line {_line(place)}: a key must be text")
            if key in mapping:
                hint = "; write numbers with a decimal point" if key.isdigit() and not value else ""
                raise InputError(f"line {_line(place)}: duplicate key {key!r}{hint}")
            mapping[key] = value
        merged = mapping.pop(_MERGE_KEY, [])
        for defaults in merged if isinstance(merged, list) else [merged]:
            if not isinstance(defaults, dict):
                raise InputError(f"line {mapping.line}: `{_MERGE_KEY}` needs a mapping to merge")
            mapping.update({key: value for key, value in defaults.items() if key not in mapping})
        return mapping


def _line(part: Any) -> int:
    return int(part.start_mark.line) + 1
