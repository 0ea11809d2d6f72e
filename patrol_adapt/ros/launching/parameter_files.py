"""Makes a launch argument overrule a parameter file.

ROS lets a node's own section of a file beat a value on the command line, whatever their order.
"""

import tempfile
from collections.abc import Collection
from pathlib import Path

import yaml

from patrol_adapt.formats.text import errors_in, read_text
from patrol_adapt.formats.yaml_text import parse_yaml

_PARAMETERS = "ros__parameters"


def without(file: Path, names: Collection[str], scratch: Path) -> Path:
    """The file itself if it sets none of these parameters, and else a copy that does not."""
    with errors_in(file):
        text = read_text(file)
        parse_yaml(text)  # for its limits and its error messages
    # As nodes, since ROS tells types apart by quotes, and by other rules than PyYAML.
    root = yaml.compose(text, yaml.BaseLoader)
    if root is None or not _drop(root, names):
        return file
    copy = Path(tempfile.mkdtemp(dir=scratch), file.name)
    text = yaml.serialize(root, Dumper=yaml.BaseDumper, allow_unicode=True)
    copy.write_text(text, encoding="utf-8")
    return copy


def _drop(section: yaml.Node, names: Collection[str]) -> bool:
    """Whether any of the names was found under a node."""
    if not isinstance(section, yaml.MappingNode):
        return False
    found = False
    for key, inner in section.value:
        if key.value != _PARAMETERS:
            found |= _drop(inner, names)
        elif isinstance(inner, yaml.MappingNode):
            kept = [entry for entry in inner.value if str(entry[0].value) not in names]
            found |= len(kept) < len(inner.value)
            inner.value = kept
    return found
