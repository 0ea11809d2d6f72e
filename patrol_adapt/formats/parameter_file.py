"""Reads a ROS parameter file without ROS."""

import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, TypeVar

from patrol_adapt.formats.fields import as_flag, as_integer, as_list, as_mapping, as_number, as_text
from patrol_adapt.formats.text import errors_in, read_text
from patrol_adapt.formats.yaml_text import parse_yaml
from patrol_adapt.model.errors import InputError
from patrol_adapt.runtime.parameters import definitions

Group = TypeVar("Group")

_PARAMETERS = "ros__parameters"
_WILDCARDS = {"**": r"(/\w+)*", "*": r"/\w+"}
_CONVERTERS: Mapping[type, Any] = {
    bool: as_flag,
    int: as_integer,
    float: as_number,
    str: as_text,
    tuple: lambda value, what: [as_text(item, what) for item in as_list(value, what)],
}


class ParameterFile:
    """Without a path, every parameter has its default."""

    def __init__(self, path: Path | None = None) -> None:
        self._path = path
        self._sections: list[tuple[str, Mapping[str, object]]] = []
        if path:
            with errors_in(path):
                self._sections = list(_sections(parse_yaml(read_text(path)), ""))

    def read(self, group: type[Group], node: str) -> Group:
        """`node` is a full name, such as /north/patrol_executor, whose section beats wildcards."""
        given: dict[str, object] = {}
        for name, values in sorted(self._sections, key=lambda section: section[0] == node):
            pattern = "".join(_WILDCARDS.get(p, f"/{re.escape(p)}") for p in name.split("/")[1:])
            if re.fullmatch(pattern, node):
                given.update(values)
        with errors_in(self._path):
            return group(
                **{
                    each.name: each.checked(_CONVERTERS[each.kind](given[each.name], each.name))
                    for each in definitions(group)
                    if each.name in given
                }
            )


def _sections(value: object, name: str) -> Iterator[tuple[str, Mapping[str, object]]]:
    """Namespaces may nest."""
    if not isinstance(value, dict):
        raise InputError(f"{name or 'the file'} is not under a node's name and {_PARAMETERS}")
    for key, inner in value.items():
        if key != _PARAMETERS:
            yield from _sections(inner, f"{name}/{key.strip('/')}".rstrip("/"))
        elif name:
            yield name, as_mapping(inner, f"{name}: {_PARAMETERS}")
        else:
            raise InputError(f"{_PARAMETERS} must stand under a node's name, such as /**")
