"""The picture of exposure and absences over a recorded patrol."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from patrol_adapt.model.schedule import DAY, WEEK
from patrol_adapt.report.figures import (
    ALARM,
    FAINT,
    INK,
    ROBOT_COLOURS,
    house_style,
    inline_svg,
    new_figure,
)
from patrol_adapt.report.recorded.absences import Absence
from patrol_adapt.report.recorded.levels import Span
from patrol_adapt.report.recorded.results import Facts
from patrol_adapt.report.recorded.times import local
from patrol_adapt.runtime.off_duty import Rest

WIDE, NARROW = 8.5, 3.6  # inches: for a desk or for paper, and for a phone
_HEIGHT = 2.6  # inches


def timeline_svg(facts: Facts, width: float = WIDE) -> str:
    """Exposure and absences over the bag's time, as an element for the page."""
    with house_style():
        figure = new_figure(width, _HEIGHT)
        axes = figure.add_subplot()
        _draw_exposure(axes, facts)
        _draw_spans(axes, facts)
        _label(axes, facts, width)
        return inline_svg(figure)


def _draw_exposure(axes: Axes, facts: Facts) -> None:
    times, levels, before = list[float](), list[float](), facts.start
    for stretch in facts.timeline:
        first = math.nan if stretch.start > before else stretch.exposure  # which breaks the line
        times += stretch.start, stretch.start, (before := stretch.end)
        levels += first, stretch.exposure, stretch.exposure
    axes.fill_between(times, levels, color=ROBOT_COLOURS[0], alpha=0.12, lw=0)
    axes.plot(times, levels, color=ROBOT_COLOURS[0], lw=1.2)
    highest = max((stretch.highest_cost for stretch in facts.timeline), default=0.0)
    axes.set_ylim(0, 1.05 * highest or 1)


def _draw_spans(axes: Axes, facts: Facts) -> None:
    away = facts.absences_on_duty
    kinds: dict[str, tuple[Sequence[Absence | Rest | Span], dict[str, Any]]] = {
        "a robot missing": ([each for each in away if not each.is_ordered], {"color": ALARM}),
        "a robot charging or on a call": ([e for e in away if e.is_ordered], {"color": FAINT}),
        "off duty": (facts.rests, {"color": INK}),
        "not recorded": (facts.unknown, {"facecolor": "none", "edgecolor": INK, "hatch": "///"}),
    }
    for label, (spans, style) in kinds.items():
        for number, span in enumerate(spans):
            axes.axvspan(
                span.start, span.end, alpha=0.25, lw=0, label="" if number else label, **style
            )


def _label(axes: Axes, facts: Facts, width: float) -> None:
    end = max(facts.end, facts.start + 1)
    steps = (1, 10, 30, 60, 300, 600, 1800, 3600, 7200, 21_600, DAY, WEEK, 8 * WEEK)  # s
    step = next((s for s in steps if (end - facts.start) / s <= width), steps[-1])
    offset = local(facts.start).utcoffset() if facts.is_dated else None
    shift = offset.total_seconds() if offset else 0.0  # so that ticks fall on local hours
    ticks = np.arange(math.ceil((facts.start + shift) / step) * step - shift, end, step)
    labels = (facts.when(tick).replace(", ", "\n") for tick in ticks)
    short = [text.removesuffix(":00") if facts.is_dated and step >= 60 else text for text in labels]
    axes.set_xticks(ticks, short)
    axes.set(xlim=(facts.start, end), ylabel="could be stolen, at most")
    axes.spines[["top", "right"]].set_visible(False)
    if axes.get_legend_handles_labels()[0]:
        columns = 4 if width == WIDE else 1
        axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.18), ncol=columns, frameon=False)
