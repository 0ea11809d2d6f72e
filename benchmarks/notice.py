"""Preparing for changes that are known or likely: python -m benchmarks.notice known|likely"""

import argparse
import math
import random
import statistics
from collections.abc import Iterator, Mapping, Sequence
from functools import cache

from benchmarks.adaptation import MEMORY, old_strategy
from benchmarks.changes import KINDS
from benchmarks.common import example, print_table, save
from patrol_adapt import api
from patrol_adapt.model.strategy import SOLE_ROBOT, as_fleet
from patrol_adapt.planning.budget import Budget
from patrol_adapt.planning.foresight.likely import best_outlook
from patrol_adapt.planning.foresight.outlook import expected_worst_case
from patrol_adapt.planning.foresight.shared_core import worst_of
from patrol_adapt.planning.problem.problem import problem_of
from patrol_adapt.planning.settings import (
    DEFAULT_ADAPT_BUDGET,
    DEFAULT_LIKELY_BUDGET,
    DEFAULT_NOTICE_BUDGET,
    DEFAULT_PLAN_BUDGET,
)

NOTICE = 300.0  # s
CHANCES = 0.05, 0.15, 0.25, 0.5  # of each of the two changes

Figures = Mapping[str, float]


def _peak(stages: Sequence[api.Stage]) -> float:
    return max(stage.switch.peak_exposure for stage in stages)


def known_figures(
    site: api.Site, old: api.Strategy, changed: api.Site, seed: int, effort: float
) -> Figures:
    """In points of a highest cost of 100. Both holes are measured from the same level."""
    quick, patient = (
        api.Settings(memory=MEMORY, time_budget=effort * seconds, seed=seed, threads=1)
        for seconds in (DEFAULT_ADAPT_BUDGET, DEFAULT_NOTICE_BUDGET)
    )
    sudden = api.adapt(site, old, changed, quick)
    prepared = api.adapt(site, old, changed, patient, notice=NOTICE)
    assert not any(stage.switch.is_bound for stage in (*sudden, *prepared))
    level = max(sudden[0].switch.old_exposure, sudden[-1].evaluation.exposure)
    figures = {
        "hole": max(0.0, _peak(sudden) - level),
        "hole with notice": max(0.0, _peak(prepared) - level),
        "protection": sudden[-1].evaluation.protection,
        "protection with notice": prepared[-1].evaluation.protection,
    }
    return {name: 100 * value / changed.highest_cost for name, value in figures.items()}


def _known(arguments: argparse.Namespace) -> None:
    site = example("downtown")
    old = old_strategy(site, arguments.effort)
    print(f"The old strategy's protection is {api.evaluate(site, old).protection:.2f}.")
    runs: dict[str, list[Figures]] = {kind: [] for kind in KINDS}
    for seed in range(arguments.changes):
        for kind, own in runs.items():
            changed = KINDS[kind](site, random.Random(seed))
            own.append(known_figures(site, old, changed, seed, arguments.effort))
        save("notice", ({"change": kind, **run} for kind in runs for run in runs[kind]))
    rows = []
    every = [run for each in runs.values() for run in each]
    for kind, own in {**runs, "all": every}.items():
        means = _means(own)
        fall = 1 - means["hole with notice"] / means["hole"] if means["hole"] else 0.0
        rows.append({"change": kind, **means, "fall": f"{fall:.0%}"})
    print_table(rows)


def _on_one_thread(seconds: float) -> api.Settings:
    return api.Settings(time_budget=seconds, seed=1, threads=1)


def likely_figures(
    site: api.Site,
    ignoring: api.Strategy,
    changed: Sequence[api.Site],
    chances: Sequence[float],
    effort: float,
) -> Iterator[Figures]:
    """For each chance. The plain plans serve all; the rest is what `plan --likely` then does.

    "First alone" prepares for the first change, and is let off any hole from the others.
    """
    answer = _on_one_thread(effort * DEFAULT_ADAPT_BUDGET)
    cautious = api.plan(worst_of([site, *changed]), _on_one_thread(effort * DEFAULT_PLAN_BUDGET))

    @cache
    def judged(patrol: api.Strategy) -> tuple[float, list[float], list[float]]:
        """Anew, so that the luck by which a plan was chosen does not count."""
        routes = [api.adapt(site, patrol, each, answer) for each in changed]
        finals = [stages[-1].evaluation.exposure for stages in routes]
        return api.evaluate(site, patrol).exposure, list(map(_peak, routes)), finals

    def prepared(likely: Sequence[api.Likely]) -> api.Strategy:
        budget = Budget(site, _on_one_thread(effort * DEFAULT_LIKELY_BUDGET / 2), None, 0.0)
        starts = [as_fleet(ignoring), as_fleet(cautious)]
        return best_outlook(problem_of(site, [SOLE_ROBOT]), likely, starts, budget).fleet[
            SOLE_ROBOT
        ]

    rivals = {"ignoring": judged(ignoring), "worst of all": judged(cautious)}
    today = rivals["ignoring"][0]
    finals = zip(*(finals for *_, finals in rivals.values()), strict=True)
    no_hole = [max(today, min(each)) for each in finals]
    for chance in chances:
        likely = [api.Likely(each, chance) for each in changed]
        plans = {**rivals, "prepared": judged(prepared(likely))}
        now, (peak, *_), _ = judged(prepared(likely[:1]))
        unharmed = [peak, *(max(now, each) for each in no_hole[1:])]
        yield {
            "chance": chance,
            **{
                name: expected_worst_case(now, likely, peaks)
                for name, (now, peaks, _) in plans.items()
            },
            "first alone": expected_worst_case(now, likely, unharmed),
            "ideal": expected_worst_case(today, likely, no_hole),
            "price": plans["prepared"][0] - today,
            "price of worst of all": rivals["worst of all"][0] - today,
        }


def _likely(arguments: argparse.Namespace) -> None:
    site = example("downtown")
    ignoring = api.plan(site, _on_one_thread(arguments.effort * DEFAULT_PLAN_BUDGET))
    runs: list[Figures] = []
    for seed in range(arguments.changes):
        changed = [KINDS[kind](site, random.Random(seed)) for kind in ("costs 30%", "8 edges")]
        runs += likely_figures(site, ignoring, changed, arguments.chances, arguments.effort)
        save("likely", runs)
    rows = [_means([run for run in runs if run["chance"] == each]) for each in arguments.chances]
    print_table(
        [{**row, **_gaps_closed(row)} for row in (runs if arguments.changes > 1 else []) + rows]
    )


def _gaps_closed(row: Figures) -> dict[str, str]:
    gap = row["ignoring"] - row["ideal"] or math.nan
    names = {"prepared": "gap closed", "first alone": "by the first alone"}
    return {label: f"{(row['ignoring'] - row[name]) / gap:.0%}" for name, label in names.items()}


def _means(runs: Sequence[Figures]) -> Figures:
    return {name: statistics.mean(run[name] for run in runs) for name in runs[0]}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=("known", "likely"))
    parser.add_argument("--changes", type=int, default=10, help="of each kind")
    parser.add_argument("--effort", type=float, default=1.0, help="scales all planning")
    parser.add_argument("--chances", type=float, nargs="+", default=CHANCES, help="for `likely`")
    arguments = parser.parse_args()
    (_known if arguments.part == "known" else _likely)(arguments)


if __name__ == "__main__":
    main()
