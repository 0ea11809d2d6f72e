"""Adds the patrol's keepout filter to a user's own parameters for Nav2."""

import posixpath
from collections.abc import Iterator

import yaml
from yaml.representer import SafeRepresenter

from patrol_adapt.formats.yaml_text import parse_yaml
from patrol_adapt.model.errors import InputError

FILTER = "patrol_keepout"


def with_keepout(text: str, namespace: str = "") -> str:
    """The filters that are there stay, and so does every value as it was typed. Comments do not."""
    parse_yaml(text)  # for its limits and its error messages
    root = yaml.compose(text, yaml.SafeLoader)
    sections = list(_costmap_sections(root, ""))
    if root is None or not sections:
        raise InputError("it has no parameters for global_costmap; give Nav2's whole file")
    own = {
        "plugin": "nav2_costmap_2d::KeepoutFilter",
        "enabled": True,
        "filter_info_topic": posixpath.join("/", namespace.strip("/"), FILTER, "info"),
    }
    for section in sections:
        filters = next((value for key, value in section.value if key.value == "filters"), None)
        if filters and filters.value and not isinstance(filters, yaml.SequenceNode):
            raise InputError(f"line {filters.start_mark.line + 1}: filters must be a list")
        names = [each.value for each in (filters.value if filters else ()) if each.value != FILTER]
        added = {"filters": [*names, FILTER], FILTER: own}
        section.value = [pair for pair in section.value if pair[0].value not in added]
        section.value += SafeRepresenter(sort_keys=False).represent_data(added).value
    return str(yaml.serialize(root, Dumper=yaml.SafeDumper, allow_unicode=True, width=1_000_000))


def _costmap_sections(part: yaml.Node | None, name: str) -> Iterator[yaml.MappingNode]:
    for key, value in part.value if isinstance(part, yaml.MappingNode) else ():
        if key.value != "ros__parameters":
            yield from _costmap_sections(value, key.value)
        elif posixpath.basename(name) == "global_costmap" and isinstance(value, yaml.MappingNode):
            yield value
