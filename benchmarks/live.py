"""How the running nodes answer random changes: python -m benchmarks.live [SITE.yaml] [--holes]"""

import argparse
import random
import shutil
import statistics
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from dataclasses import replace
from itertools import islice
from pathlib import Path

from benchmarks.common import RESULTS, ROOT, Row, print_table, save
from benchmarks.live_patrol import Answer, LivePatrol
from patrol_adapt import api
from patrol_adapt.api import CostChange, EdgeAction, EdgeChange, Site
from patrol_adapt.model.graphs import strong_components
from patrol_adapt.planning.foresight.next_changes import corridor_changes
from patrol_adapt.report.analysis import analyze_bag
from patrol_adapt.report.recorded.episodes import episodes

Change = EdgeChange | CostChange
_SPEEDUP = 15.0  # between changes, where the holes need them an attack time apart
_PAUSE = 0.5  # s


def random_changes(site: Site, rng: random.Random) -> Iterator[tuple[Change, Change]]:
    """A closure that splits nothing, a slower corridor and a higher cost, each with its undoing."""
    edges = [edge for edge in site.edges if not edge.closed]
    while True:
        for edge in rng.sample(edges, len(edges)):
            closure = EdgeChange(EdgeAction.CLOSE, *edge.key)
            if len(strong_components(_changed(site, closure).exits)) == 1:
                yield closure, EdgeChange(EdgeAction.OPEN, *edge.key)
                break
        edge, target = rng.choice(edges), rng.choice(site.targets)
        slower = edge.time * rng.uniform(1.2, 2.0)
        yield (
            EdgeChange(EdgeAction.RETIME, *edge.key, slower),
            EdgeChange(EdgeAction.RETIME, *edge.key, edge.time),
        )
        cost = target.cost * rng.uniform(1.1, 1.5)
        yield CostChange(target.name, cost), CostChange(target.name, target.cost)


def _changed(site: Site, change: Change) -> Site:
    if isinstance(change, CostChange):
        return api.apply_cost_changes(site, [change])
    return api.apply_edge_changes(site, [change])


def _play(patrol: LivePatrol, arguments: argparse.Namespace) -> Iterator[tuple[Change, Answer]]:
    def rest() -> None:
        if arguments.holes:
            patrol.await_calm()
        else:
            patrol.take_up_newest_plan()
        patrol.idle(_PAUSE * (1 + random.random()))  # or each change would come with a report

    for _ in range(arguments.prepared):
        patrol.await_prepared()
        patrol.take_up_newest_plan()
        patrol.await_prepared()
        closure = corridor_changes(patrol.site, patrol.running)[0]
        yield closure, patrol.change(closure)
        patrol.change(EdgeChange(EdgeAction.OPEN, closure.origin, closure.destination))
    rng = random.Random(arguments.seed)
    for change, undoing in islice(random_changes(patrol.site, rng), arguments.changes):
        rest()
        yield change, patrol.change(change)
        rest()
        yield undoing, replace(patrol.change(undoing), kind="undoing")
    rest()


def _row(change: Change, answer: Answer) -> dict[str, object]:
    if isinstance(change, CostChange):
        words = f"cost {change.target}"
    else:
        words = f"{change.action.value} {change.origin} {change.destination}"
    return {
        "change": words,
        "kind": answer.kind,
        "ms": 1000 * answer.seconds,
        "first": answer.first,
        "after 3 s": answer.later,
        "its ms": 1000 * answer.later_seconds,
        "its peak": answer.forecast,
        "switch, s": answer.switch_time,
    }


def _means(rows: Sequence[Row]) -> Iterator[Row]:
    for kind in dict.fromkeys(row["kind"] for row in rows):
        group = [row for row in rows if row["kind"] == kind]
        figures = {
            name: statistics.mean(float(str(row[name])) for row in group)
            for name in list(group[0])[2:]
        }
        yield {"change": "mean", "kind": kind, **figures}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    downtown = ROOT / "patrol_adapt/examples/downtown.yaml"
    parser.add_argument("site", type=Path, nargs="?", default=downtown)
    parser.add_argument("--changes", type=int, default=6, help="random ones")
    parser.add_argument("--prepared", type=int, default=3, help="closures of the worst corridor")
    parser.add_argument("--holes", action="store_true", help="let each change play out first")
    parser.add_argument("--fresh", type=float, default=20.0, help="s for each fresh plan; 0: none")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    folder = RESULTS.absolute() / f"live_{arguments.site.stem}"  # keeps the bag and the logs
    shutil.rmtree(folder, ignore_errors=True)
    with ExitStack() as clean_up:
        patrol = LivePatrol(clean_up, arguments.site, folder, _SPEEDUP if arguments.holes else 1.0)
        played = list(_play(patrol, arguments))
        patrol.finish()
    found = episodes(analyze_bag(patrol.bag).facts.changes) if arguments.holes else []
    holes = {episode.revision: episode for episode in found}
    rows, fresh_plans = [], {}
    for change, answer in played:
        rows.append(row := _row(change, answer))
        if arguments.holes:
            row["peak"] = holes[answer.revision].peak_exposure
            row["avoidable hole"] = holes[answer.revision].avoidable_hole
        if arguments.fresh:
            site = _changed(patrol.site, change)
            if site not in fresh_plans:
                fresh_plans[site] = api.plan(site, api.Settings(time_budget=arguments.fresh))
            fresh = row["fresh"] = api.evaluate(site, fresh_plans[site]).protection
            row["first, %"] = 100 * answer.first / fresh
            row["after 3 s, %"] = 100 * answer.later / fresh
    save(f"live_{arguments.site.stem}", rows)
    print_table([*rows, *_means(rows)])


if __name__ == "__main__":
    main()
