"""A patrol's protection over the week of a schedule."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from patrol_adapt import api
from patrol_adapt.evaluation.lost import truly_lost
from patrol_adapt.model.schedule import Schedule, Stretch, time_of_week, with_periods
from patrol_adapt.model.strategy import as_fleet


@dataclass(frozen=True)
class Row:
    stretch: Stretch
    kept: api.Evaluation  # of the given strategy, without its closed moves
    stages: Sequence[api.Stage] = ()  # that lead into the stretch, if the patrol is adapted

    @property
    def peak(self) -> float:
        return max(stage.switch.peak_exposure for stage in self.stages)


def week_rows(
    site: api.Site, patrol: api.Strategy | api.Fleet, schedule: Schedule, budget: float | None
) -> list[Row]:
    """With a budget, in seconds for each kind of change, it adapts the patrol with notice too."""
    week, settings = schedule.week(), api.Settings(time_budget=budget)
    sites = [with_periods(site, stretch.periods) for stretch in week]
    kept = {each: api.evaluate(each, patrol) for each in set(sites)}
    if budget is None:
        return [Row(stretch, kept[each]) for stretch, each in zip(week, sites, strict=True)]
    fleets = {site: as_fleet(patrol)}
    found: dict[tuple[api.Site, api.Site, float], Sequence[api.Stage]] = {}
    if sites[-1] not in fleets:
        fleets[sites[-1]] = api.adapt(site, patrol, sites[-1], settings)[-1].fleet
    rows = []
    for number, (stretch, now) in enumerate(zip(week, sites, strict=True)):
        earlier, before = week[number - 1], sites[number - 1]
        # The first part of a stretch goes into settling, and past an hour more notice is no use.
        notice = min((earlier.end - earlier.begin) / 2, max(3600.0, 10 * now.longest_attack_time))
        if (key := (before, now, notice)) not in found:
            found[key] = api.adapt(before, fleets[before], now, settings, notice=notice)
            fleets.setdefault(now, found[key][-1].fleet)
        rows.append(Row(stretch, kept[now], found[key]))
    return rows


def week_lines(rows: Sequence[Row]) -> Iterator[str]:
    adapts = bool(rows[0].stages)
    at_least = "at least " * any(row.kept.is_bound for row in rows)
    yield f"Over the week, protection {at_least}(and exposure) if the strategy is kept" + (
        ", then if it is adapted with notice, and the peak exposure of that change:"
        if adapts
        else ":"
    )
    for row in rows:
        stretch, last = row.stretch, row.stages[-1].evaluation if adapts else row.kept
        line = f"  {time_of_week(stretch.begin)} to {time_of_week(stretch.end)}  {_pair(row.kept)}"
        if adapts:
            line += f"  {_pair(last)}  {row.peak:7.2f}"
        line += "  " + ("; ".join(period.name for period in stretch.periods) or "the plain site")
        lost = truly_lost(last.lost_targets)
        yield line + (f" ({len(lost)} lost, such as {next(iter(lost))})" if lost else "")


def week_data(rows: Sequence[Row]) -> list[dict[str, object]]:
    return [
        {
            "from": time_of_week(row.stretch.begin),
            "to": time_of_week(row.stretch.end),
            "seconds": row.stretch.end - row.stretch.begin,
            "periods": [period.name for period in row.stretch.periods],
            **_figures(row.kept),
            "adapted": {**_figures(row.stages[-1].evaluation), "peak_exposure": row.peak}
            if row.stages
            else None,
        }
        for row in rows
    ]


def _pair(evaluation: api.Evaluation) -> str:
    return f"{evaluation.protection:7.2f} ({evaluation.exposure:6.2f})"


def _figures(evaluation: api.Evaluation) -> dict[str, object]:
    return {
        "protection": evaluation.protection,
        "exposure": evaluation.exposure,
        "is_bound": evaluation.is_bound,
        "lost_targets": list(evaluation.lost_targets),
    }
