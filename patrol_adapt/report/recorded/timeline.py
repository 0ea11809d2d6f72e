"""The picture of exposure and changes over a recorded patrol."""

from collections.abc import Iterator
from datetime import timezone

from matplotlib import dates
from matplotlib.axes import Axes

from patrol_adapt.report.figures import (
    ALARM,
    FAINT,
    INK,
    ROBOT_COLOURS,
    house_style,
    inline_svg,
    new_figure,
)
from patrol_adapt.report.recorded.levels import stretches
from patrol_adapt.report.recorded.results import Facts

_SIZE = 10.5, 2.8  # inches
_LABELS_ACROSS = 40
_DAY = 86400.0  # s


def exposure_steps(facts: Facts) -> Iterator[tuple[float, float]]:
    """Each time from which an exposure holds: a change's peak, then its steady exposure."""
    return ((each.start, each.exposure) for each in stretches(facts.changes, facts.end))


def timeline_svg(facts: Facts) -> str:
    """Exposure and changes over the bag's time, as an element for the page."""
    with house_style():
        figure = new_figure(*_SIZE)
        axes = figure.add_subplot()
        _draw_exposure(axes, facts)
        _draw_events(axes, facts)
        _label(axes, facts)
        return inline_svg(figure)


def _place(facts: Facts, time: float) -> float:
    """Matplotlib counts dates in days since 1970."""
    return time / _DAY if facts.is_dated else time


def _draw_exposure(axes: Axes, facts: Facts) -> None:
    steps = list(exposure_steps(facts))
    times = [_place(facts, time) for time in [*(time for time, _ in steps), facts.end]]
    levels = [*(level for _, level in steps), steps[-1][1]]
    axes.fill_between(times, levels, step="post", color=ROBOT_COLOURS[0], alpha=0.12, lw=0)
    axes.step(times, levels, where="post", color=ROBOT_COLOURS[0], label="exposure, from the bag")
    told = [(change.time, change.published[0]) for change in facts.changes if change.published]
    if told:
        places = [_place(facts, time) for time, _ in told]
        peaks = [record.peak_exposure for _, record in told]
        axes.plot(places, peaks, "o", ms=4, color=INK, clip_on=False, label="published peak")
    axes.set_ylim(0, 1.05 * max(facts.site.highest_cost, *levels) or 1)


def _draw_events(axes: Axes, facts: Facts) -> None:
    labelled, room = -float("inf"), (facts.end - facts.start) / _LABELS_ACROSS
    for number, change in enumerate(facts.changes[1:], 1):
        place = _place(facts, change.time)
        name = "change, numbered as in the table" if number == 1 else None
        axes.axvline(place, color=FAINT, lw=0.6, zorder=0, label=name)
        if change.time >= labelled + room:
            labelled = change.time
            axes.text(place, 1.02, str(number), ha="center", transform=axes.get_xaxis_transform())
    for is_charge, colour, what in (False, ALARM, "off patrol"), (True, FAINT, "charging"):
        for number, absence in enumerate(a for a in facts.absences if a.is_charge == is_charge):
            ends = _place(facts, absence.start), _place(facts, absence.end)
            axes.axvspan(
                *ends, color=colour, alpha=0.2, label=None if number else f"a robot {what}"
            )


def _label(axes: Axes, facts: Facts) -> None:
    axes.set_xlim(_place(facts, facts.start), _place(facts, max(facts.end, facts.start + 1)))
    if facts.is_dated:
        locator = dates.AutoDateLocator(tz=timezone.utc)  # type: ignore[no-untyped-call]
        formatter = dates.ConciseDateFormatter(locator, tz=timezone.utc)  # type: ignore[no-untyped-call]
        axes.xaxis.set_major_locator(locator)
        axes.xaxis.set_major_formatter(formatter)
    axes.set_xlabel("time (UTC)" if facts.is_dated else "simulated time (s)")
    axes.set_ylabel("exposure")
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.22), ncol=5, frameon=False)
