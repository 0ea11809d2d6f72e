"""The report on a recorded patrol: one HTML page that loads nothing and runs no script."""

import os
from base64 import b64encode
from collections.abc import Sequence
from contextlib import suppress
from html import escape
from pathlib import Path
from urllib.parse import quote

from patrol_adapt.evaluation.steady import evaluate
from patrol_adapt.formats.atomic import write_atomically
from patrol_adapt.model.errors import InputError
from patrol_adapt.model.occupancy import OccupancyMap
from patrol_adapt.report.analysis import Analysis
from patrol_adapt.report.figures import ALARM, INK
from patrol_adapt.report.recorded.comparison import Comparison
from patrol_adapt.report.recorded.guard_tables import guard_tables
from patrol_adapt.report.recorded.results import Facts
from patrol_adapt.report.recorded.table import Link, Picture, Row, Table
from patrol_adapt.report.recorded.tables import tables
from patrol_adapt.report.recorded.timeline import NARROW, WIDE, timeline_svg
from patrol_adapt.report.site_plot import site_svg

_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:"
_SHORT = 24  # letters that stay on one line
_MOODS = {True: "kept", False: "broken", None: "unknown"}
_STYLE = f"""
body {{ font: 15px/1.45 system-ui, sans-serif; color: {INK}; background: #fff; margin: 0 auto;
  max-width: 72rem; padding: 1rem 1.25rem 3rem; overflow-wrap: anywhere; }}
h1 {{ font-size: 1.45rem; margin: 0 0 .4rem; }}
h2 {{ font-size: 1.15rem; margin: 2rem 0 .2rem; }}
p, ul {{ margin: .4rem 0; }}
header {{ border-left: 6px solid; padding: .9rem 1.1rem; }}
.kept {{ border-color: #1a7f5a; background: #eef8f3; }}
.broken {{ border-color: {ALARM}; background: #fcf0f1; }}
.unknown {{ border-color: #b07d00; background: #fdf7e6; }}
.note {{ color: #545d68; font-size: .9rem; }}
header ul {{ max-height: 16rem; overflow-y: auto; }}
#details {{ margin-top: 3rem; padding-top: 1rem; border-top: 2px solid {INK}; }}
figure {{ margin: .6rem 0; text-align: center; }}
.narrow {{ display: none; }}
td img {{ max-width: min(16rem, 40vw); }}
svg {{ max-width: 100%; height: auto; }}
.scroll {{ overflow: auto; max-height: 34rem; }}
table {{ border-collapse: collapse; width: 100%; font-size: .9rem; overflow-wrap: normal; }}
th, td {{ padding: .3rem .55rem; border-bottom: 1px solid #e1e4e8; text-align: left; }}
th {{ position: sticky; top: 0; background: #fff; }}
th {{ vertical-align: bottom; border-bottom-color: {INK}; }}
.figure {{ text-align: right; font-variant-numeric: tabular-nums; }}
td.figure, td.short {{ white-space: nowrap; }}
tr.fault {{ background: #fcf0f1; color: {ALARM}; font-weight: 600; }}
@media screen and (max-width: 600px) {{
  body {{ padding: .6rem; }}
  .wide {{ display: none; }}
  .narrow {{ display: block; }}
  .map {{ overflow: auto; max-height: 75vh; }}
  .map svg {{ max-width: none; }}
}}
@page {{ margin: 12mm; }}
@media print {{
  body {{ font-size: 9.5pt; padding: 0; max-width: none; print-color-adjust: exact; }}
  h2 {{ margin-top: 1rem; }}
  h2, .note {{ break-after: avoid; }}
  figure, tr {{ break-inside: avoid; }}
  .map svg {{ max-height: 125mm; }}
  .scroll, header ul {{ overflow: visible; max-height: none; }}
  table {{ font-size: 7.5pt; }}
  th {{ position: static; }}
  th, td {{ padding: .15rem .25rem; }}
  td:not(.figure, .short) {{ overflow-wrap: anywhere; }}
  #details {{ break-before: page; border: 0; }}
}}
"""


def write_report(
    analysis: Analysis,
    path: str | Path,
    comparisons: Sequence[Comparison] = (),
    more_tables: Sequence[Table] = (),
    floor_plan: OccupancyMap | None = None,
) -> None:
    page = report_page(analysis, comparisons, more_tables, floor_plan)
    write_atomically(path, page.encode(errors="replace"))


def report_page(
    analysis: Analysis,
    comparisons: Sequence[Comparison] = (),
    more_tables: Sequence[Table] = (),
    floor_plan: OccupancyMap | None = None,
) -> str:
    facts = analysis.facts
    parts = [
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">',
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        _tag("title", f"Patrol of {facts.site.name}"),
        f"<style>{_STYLE}</style></head><body>",
        _verdict(analysis),
        _map(facts, floor_plan),
        _timeline(facts),
        *map(_table, guard_tables(analysis)),
        '<h1 id="details">Details for the engineer</h1>',
        _tag("p", f"{facts.overview} Bag: {facts.bag}", "note"),
        *map(_table, (*more_tables, *tables(analysis, comparisons))),
        "</body></html>\n",
    ]
    return "\n".join(parts)


def _tag(name: str, text: object, style: str = "") -> str:
    """All text reaches the page through here."""
    attribute = f' class="{style}"' if style else ""
    if isinstance(text, Link):
        return f'<{name}><a href="{quote(os.fsencode(text.path))}">{escape(text.text)}</a></{name}>'
    if isinstance(text, Picture):
        source = f"data:image/{escape(text.format)};base64,{b64encode(text.content).decode()}"
        image = f'<img alt="The incident" src="{source}">' if text.content else ""
        return f"<{name}>{image}</{name}>"
    return f"<{name}{attribute}>{escape(str(text))}</{name}>"


def _verdict(analysis: Analysis) -> str:
    facts = analysis.facts
    sentences = (
        *(analysis.promise, analysis.weakest_moment, analysis.never_visited),
        *(analysis.charging, analysis.orders),
    )
    parts = [
        _tag("p", facts.period),
        _tag("h1", analysis.verdict),
        _list([finding.message for finding in analysis.findings]),
        *(_tag("p", text) for text in sentences if text),
        _tag("strong", "Missing from the bag") if facts.warnings else "",
        _list(facts.warnings),
    ]
    return f'<header class="{_MOODS[analysis.as_promised]}">{"".join(parts)}</header>'


def _list(items: Sequence[str]) -> str:
    return f"<ul>{''.join(_tag('li', item) for item in items)}</ul>" if items else ""


def _section(title: str, note: str, html: str) -> str:
    return f"<section>{_tag('h2', title)}{_tag('p', note, 'note')}{html}</section>"


def _map(facts: Facts, floor_plan: OccupancyMap | None) -> str:
    evaluation, span = None, max(facts.end - facts.start, 1.0)
    with suppress(InputError):  # the table of changes tells why
        evaluation = evaluate(facts.site, facts.fleet) if facts.fleet else None
    traffic = {key: drives.count / span for key, drives in facts.drives.items()}
    svg = site_svg(facts.site, evaluation=evaluation, frequencies=traffic, occupancy=floor_plan)
    note = "The routes as they were driven, and what an intruder could expect at each target."
    return _section("Map", note, f'<figure class="map">{svg}</figure>')


def _timeline(facts: Facts) -> str:
    if not facts.changes:
        return _section("The night", "The bag holds no patrol to draw.", "")
    note = "The most that an intruder who watched the robots could expect to steal at each time."
    figures = (
        f'<figure class="{name}">{timeline_svg(facts, width)}</figure>'
        for name, width in (("wide", WIDE), ("narrow", NARROW))
    )
    return _section("The night", note, "".join(figures))


def _table(table: Table) -> str:
    def cells(tag: str, values: Sequence[object]) -> str:
        styles = ["short" * (len(str(text)) < _SHORT) for text in values[: table.text_columns]]
        styles += ["figure"] * len(values[table.text_columns :])
        return "".join(_tag(tag, *each) for each in zip(values, styles, strict=True))

    def line(row: Row) -> str:
        fault = ' class="fault"' * row.is_fault
        tip = f' title="{escape(row.tip)}"' if row.tip else ""
        return f"<tr{fault}{tip}>{cells('td', row.cells)}</tr>"

    head, body = cells("th", table.columns), "\n".join(map(line, table.rows))
    html = f'<div class="scroll"><table><thead><tr>{head}</tr></thead>{body}</table></div>'
    return _section(table.title, table.note, html if table.rows else _tag("p", "None."))
