"""Picks the reader for a file by its content."""

import re
from contextlib import suppress

from patrol_adapt.formats.fields import Fields
from patrol_adapt.formats.importers.csv_header import written_header
from patrol_adapt.formats.importers.csv_waypoints import read_csv_waypoints
from patrol_adapt.formats.importers.lif import read_lif
from patrol_adapt.formats.importers.nav2_route import read_nav2_route
from patrol_adapt.formats.importers.patrolling_sim import is_patrolling_sim, read_patrolling_sim
from patrol_adapt.formats.importers.rmf import read_rmf
from patrol_adapt.formats.importers.source import SourceGraph
from patrol_adapt.formats.importers.tmap import is_tmap, read_tmap
from patrol_adapt.formats.importers.yaml_waypoints import read_yaml_waypoints
from patrol_adapt.formats.json_text import parse_json
from patrol_adapt.formats.site_file import site_from_document
from patrol_adapt.formats.yaml_text import parse_yaml
from patrol_adapt.model.errors import InputError

_JSON = re.compile(r'\A[\s\[]*\{\s*["}]|"features"\s*:')
_YAML = re.compile(r"^[ \t]*(?:[\[{]|- |[^#\s,;][^\n,;:]{0,200}:(?:\s|$))", re.MULTILINE)


def read_source(
    text: str,
    level: str | None = None,
    graph: int | None = None,
    *,
    select: str | None = None,
    join_levels: bool = False,
) -> SourceGraph:
    """The other arguments choose within a file, as the flags of `patrol import` do."""
    document = _parse(text)
    keys = document.keys() if isinstance(document, dict) else set()
    if "levels" in keys:
        _refuse_selection(select)
        return read_rmf(Fields(document), level, graph, join_levels)
    if "layouts" in keys and graph is None:
        return read_lif(Fields(document), select, level, join_levels)
    if level is not None or graph is not None or join_levels:
        raise InputError(
            "--level, --graph and --lift-time are for Open-RMF files, and this is not one; LIF "
            "takes --level and --lift-time"
        )
    if document is not None and "features" not in keys and not is_tmap(document):
        _refuse_other_files(document)
        return read_yaml_waypoints(document, select)
    _refuse_selection(select)
    if document is None:
        return read_patrolling_sim(text) if is_patrolling_sim(text) else read_csv_waypoints(text)
    return read_tmap(document) if is_tmap(document) else read_nav2_route(Fields(document))


def _parse(text: str) -> object:
    """None for a table, even one whose title looks like YAML."""
    if _JSON.search(text):
        return parse_json(text)
    if not _YAML.search(text):
        return None
    try:
        document = parse_yaml(text)
    except InputError:
        if _is_table(text):
            return None
        raise
    values = document.values() if isinstance(document, dict) else [document]
    is_nested = any(isinstance(value, dict | list) for value in values)
    return document if is_nested or not _is_table(text) else None


def _is_table(text: str) -> bool:
    with suppress(InputError):
        header = written_header(text)
        if header and not header.row.is_marked and ":" not in "".join(header.row.cells):
            return True
        return bool(read_csv_waypoints(text).nodes)
    return False


def _refuse_selection(select: str | None) -> None:
    if select is not None:
        raise InputError("--select is for waypoint YAML and LIF files, and this is neither")


def _refuse_other_files(document: object) -> None:
    if not isinstance(document, dict):
        return
    if document.keys() >= {"image", "resolution"}:
        raise InputError("this is an occupancy map; give it as --map, beside a file of waypoints")
    if "reference_coordinates" in document:
        raise InputError("this is a fleet adapter's configuration; give it as --transform")
    is_site = document.keys() >= {"waypoints", "edges", "version"}
    with suppress(InputError):
        is_site = is_site or bool(site_from_document(document).edges)
    if is_site:
        raise InputError("this is a site file already; give it to `patrol plan`")
