"""Leaving corridors that are about to close.

The model lets a move that has begun finish. A real robot enters no corridor that closes before it
is through, so it must take up the answer to a closure that much earlier.
"""

from collections.abc import Sequence
from dataclasses import replace

from patrol_adapt.evaluation.assessment import assess_history
from patrol_adapt.evaluation.steady import completed, evaluate
from patrol_adapt.model.history import Phase
from patrol_adapt.model.rows import open_part
from patrol_adapt.model.site import Site
from patrol_adapt.model.strategy import Fleet, Strategy
from patrol_adapt.planning.foresight.settling import longest_move, settling_time
from patrol_adapt.planning.stages import Stage


def clearing_time(old_site: Site, old: Fleet, new_site: Site) -> float:
    """About the seconds of notice that leaving takes, if any edge closes."""
    if old_site.open_ticks.keys() <= new_site.open_ticks.keys():
        return 0.0
    return max(longest_move(old_site, own) for own in old.values()) + old_site.tick


def with_clearing(
    old_site: Site, old: Fleet, new_site: Site, stages: Sequence[Stage]
) -> tuple[Stage, ...]:
    """With one more stage just before the change, if a robot drives an edge that closes."""
    early = [stage for stage in stages if stage.before_change]
    answer, *later = stages[len(early) :]
    clearing = _clearing(old_site, early[-1].fleet if early else old, new_site, answer)
    if clearing is None:
        return tuple(stages)
    earlier = (replace(stage, ahead=stage.ahead + clearing.ahead) for stage in early)
    return *earlier, clearing, replace(answer, switch=clearing.switch), *later


def _clearing(old_site: Site, old: Fleet, new_site: Site, answer: Stage) -> Stage | None:
    """The answer as it runs on the old site."""
    closing = old_site.open_ticks.keys() - new_site.open_ticks.keys()
    fleet, ahead = dict(old), 0.0
    for robot, before in old.items():
        driven = {(s.waypoint, to.waypoint) for s in before.home for to in before.rows[s]}
        if (new := answer.fleet.get(robot)) and driven & closing:
            rows = {state: open_part(old_site, state, row) for state, row in new.rows.items()}
            rows = {state: row for state, row in rows.items() if row}
            if rows and Strategy(rows).closed_classes:
                # Rows are added for the places that the closure cuts off.
                fleet[robot] = own = completed(old_site, Strategy(rows), before.states)
                ahead = max(ahead, settling_time(old_site, before, own, within=rows))
    if not 0 < ahead < float("inf"):
        return None
    ahead += old_site.tick
    # A robot that could be locked in must not wait for a coin, and is then sure to be out.
    is_trap = bool(answer.switch.stranded)
    kappa = 1.0 if is_trap else answer.kappa
    running = fleet if is_trap else {}
    histories = {
        robot: [
            Phase(-ahead, old_site, old.get(robot), settled=True),
            Phase(-ahead, old_site, fleet.get(robot), kappa),
            Phase(0.0, new_site, answer.fleet.get(robot), kappa, running.get(robot), is_trap),
        ]
        for robot in {**old, **answer.fleet}
    }
    report = replace(assess_history(histories), kappa=kappa)
    return Stage(fleet, evaluate(old_site, fleet), report, is_bridge=True, ahead=ahead)
