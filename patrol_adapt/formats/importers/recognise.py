"""Picks the reader for a file by its content."""

import re

from patrol_adapt.formats.fields import Fields
from patrol_adapt.formats.importers.csv_waypoints import read_csv_waypoints
from patrol_adapt.formats.importers.nav2_route import read_nav2_route
from patrol_adapt.formats.importers.patrolling_sim import is_patrolling_sim, read_patrolling_sim
from patrol_adapt.formats.importers.rmf import read_rmf
from patrol_adapt.formats.importers.rviz_waypoints import read_rviz_waypoints
from patrol_adapt.formats.importers.source import SourceGraph
from patrol_adapt.formats.json_text import parse_json
from patrol_adapt.formats.yaml_text import parse_yaml
from patrol_adapt.model.errors import InputError

# A title row such as "waypoints: east wing" above a CSV table must not match.
_YAML_KEY = re.compile(
    r"""^\ *["']?(?: (?:levels|waypoints) ["']?\ *:[ \t]*(?:$|[\[{#&]) | free_thresh\ *: )""",
    re.MULTILINE | re.VERBOSE,
)


def read_source(text: str, level: str | None = None, graph: int | None = None) -> SourceGraph:
    """`level` and `graph` choose within an Open-RMF file."""
    document = _parse(text)
    if document is not None and "levels" in document.mapping:
        return read_rmf(document, level, graph)
    if level is not None or graph is not None:
        raise InputError("--level and --graph are for Open-RMF files, and this is not one")
    if document is not None:
        return _read_document(document)
    return read_patrolling_sim(text) if is_patrolling_sim(text) else read_csv_waypoints(text)


def _parse(text: str) -> Fields | None:
    if re.match(r'\s*\{\s*["}]', text) or re.search(r'"features"\s*:', text):
        return Fields(parse_json(text))
    if text.lstrip().startswith("{") or _YAML_KEY.search(text):
        return Fields(parse_yaml(text))
    return None


def _read_document(document: Fields) -> SourceGraph:
    keys = document.mapping.keys()
    if "features" in keys:
        return read_nav2_route(document)
    if "waypoints" in keys and keys & {"version", "edges"}:
        raise InputError("this is a site file already; give it to `patrol plan`")
    if "waypoints" in keys:
        return read_rviz_waypoints(document)
    if "image" in keys:
        raise InputError("this is an occupancy map; give it as --map, beside a file of waypoints")
    raise InputError(
        "the format is not recognised: there is no `features` (Nav2), `levels` (Open-RMF) or "
        "`waypoints` (RViz)"
    )
