"""Picks the reader for a file by its content."""

import re
from contextlib import suppress

from patrol_adapt.formats.fields import Fields
from patrol_adapt.formats.importers.lif import read_lif
from patrol_adapt.formats.importers.lists import outdoor
from patrol_adapt.formats.importers.lists.csv_table import read_csv_table, written_header
from patrol_adapt.formats.importers.lists.floors import choose_floors
from patrol_adapt.formats.importers.lists.meanings import Columns
from patrol_adapt.formats.importers.lists.nodes import graph_of
from patrol_adapt.formats.importers.lists.table import Table
from patrol_adapt.formats.importers.lists.yaml_lists import is_nested
from patrol_adapt.formats.importers.lists.yaml_table import read_yaml_table
from patrol_adapt.formats.importers.nav2_route import read_nav2_route
from patrol_adapt.formats.importers.patrolling_sim import is_patrolling_sim, read_patrolling_sim
from patrol_adapt.formats.importers.rmf import read_rmf
from patrol_adapt.formats.importers.source import SourceGraph
from patrol_adapt.formats.importers.tmap import is_tmap, parse_text_tmap, read_tmap
from patrol_adapt.formats.json_text import parse_json
from patrol_adapt.formats.site_file import site_from_document
from patrol_adapt.formats.yaml_text import parse_yaml
from patrol_adapt.model.errors import InputError

BARE_MAP = "occupancy map"  # the format of a graph that has yet to be drawn

_JSON = re.compile(r'\A[\s\[]*\{\s*["}]|"features"\s*:')
_YAML = re.compile(r"^[ \t]*(?:[\[{]|- |[^#\s,;][^\n,;:]{0,200}:(?:\s|$))", re.MULTILINE)
_XML_ROOT = re.compile(r"<(?:\w+:)?(gpx|kml)[\s>]")


def read_source(
    text: str,
    level: str | None = None,
    graph: int | None = None,
    *,
    select: str | None = None,
    join_levels: bool = False,
    columns: Columns | None = None,
) -> SourceGraph:
    """The other arguments choose within a file, as the flags of `patrol import` do."""
    given = {
        "--level": level,
        "--graph": graph,
        "--select": select,
        "--lift-time": join_levels or None,
        "--columns": columns,
    }

    def allow(*flags: str) -> None:
        if extra := [flag for flag in given if given[flag] is not None and flag not in flags]:
            takes = f"; it takes {', '.join(flags)}" if flags else ""
            raise InputError(f"{extra[0]} does not apply to this kind of file{takes}")

    columns = columns or Columns()
    document = _parse(text, columns)
    keys = document.keys() if isinstance(document, dict) else set()
    if keys >= {"image", "resolution"}:
        allow()
        return SourceGraph(BARE_MAP, is_route_graph=True)
    if "levels" in keys:
        allow("--level", "--graph", "--lift-time")
        return read_rmf(Fields(document), level, graph, join_levels)
    if "layouts" in keys:
        allow("--select", "--level", "--lift-time")
        return read_lif(Fields(document), select, level, join_levels)
    if "features" in keys or is_tmap(document):
        allow()
        return read_tmap(document) if is_tmap(document) else read_nav2_route(Fields(document))
    if document is None and not columns.order and is_patrolling_sim(text):
        allow()
        return read_patrolling_sim(text)
    has_lists = document is not None or _is_xml(text)
    allow("--columns", "--level", "--lift-time", *(["--select"] if has_lists else []))
    found = graph_of(_table(text, document, select, columns), columns)
    choose_floors(found, level, join=join_levels)
    return found


def _table(text: str, document: object, select: str | None, columns: Columns) -> Table:
    if isinstance(document, dict) and document.get("fileType") == "Plan":
        return outdoor.read_plan(Fields(document))
    if document is not None:
        _refuse_other_files(document)
        return read_yaml_table(document, select, columns)
    if _is_xml(text):
        if not (root := _XML_ROOT.search(text)):
            raise InputError("the format is not recognised: this is XML, but neither GPX nor KML")
        return (outdoor.read_gpx if root[1] == "gpx" else outdoor.read_kml)(text, select)
    if text.lstrip().startswith("QGC WPL"):
        return outdoor.read_mission(text)
    return read_csv_table(text, columns)


def _is_xml(text: str) -> bool:
    return text.lstrip().startswith("<")


def _parse(text: str, columns: Columns) -> object:
    """None for XML and for a table, even one whose title looks like YAML."""
    if _is_xml(text):
        return None
    if _JSON.search(text):
        return parse_json(text)
    if not _YAML.search(text):
        return None
    if nodes := parse_text_tmap(text):
        return nodes
    try:
        document = parse_yaml(text)
    except InputError:
        if _is_table(text, columns):
            return None
        raise
    values = document.values() if isinstance(document, dict) else [document]
    return document if any(map(is_nested, values)) or not _is_table(text, columns) else None


def _is_table(text: str, columns: Columns) -> bool:
    with suppress(InputError):
        header = written_header(text, columns)
        if header and not header.line.is_marked and ":" not in "".join(header.line.cells):
            return True
        return bool(graph_of(read_csv_table(text, columns), columns).nodes)
    return False


def _refuse_other_files(document: object) -> None:
    if not isinstance(document, dict):
        return
    if "reference_coordinates" in document:
        raise InputError("this is a fleet adapter's configuration; give it as --transform")
    is_site = document.keys() >= {"waypoints", "edges", "version"}
    with suppress(InputError):
        is_site = is_site or bool(site_from_document(document).edges)
    if is_site:
        raise InputError("this is a site file already; give it to `patrol plan`")
