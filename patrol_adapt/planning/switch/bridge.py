"""A strategy that leads from the old states into a new closed class, with a low peak exposure.

It has two layers of memory. The robot goes on in its old states, and at each move it has a chance
of going over into the new patrol. Few of the attacks under way then meet the crossing. The descent
changes the old states' rows, so that the robot meets those attacks first.
"""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from itertools import count

import numpy as np

from patrol_adapt.evaluation.moves import Indices, Mask
from patrol_adapt.model.rows import open_part, renormalised
from patrol_adapt.model.site import Site
from patrol_adapt.model.strategy import State
from patrol_adapt.planning.budget import Budget
from patrol_adapt.planning.fleet.team import Team
from patrol_adapt.planning.past import Past
from patrol_adapt.planning.problem.corridors import Rows
from patrol_adapt.planning.problem.elements import renamed
from patrol_adapt.planning.problem.layout import Chances, Layout, entries, with_likely_moves
from patrol_adapt.planning.problem.reduced_site import ReducedSite
from patrol_adapt.planning.problem.splice import spliced
from patrol_adapt.planning.search.descent import (
    Loss,
    descend,
    run_work,
    warm_logits,
    with_fewest_steps,
)
from patrol_adapt.planning.switch.linked import Goal, Link, LinkedLoss
from patrol_adapt.planning.switch.time_limit import within_time
from patrol_adapt.planning.tuning import TUNING


def bridged_teams(past: Past, goal: Team, enough: float, budget: Budget) -> list[Team]:
    """With a bridge for each robot that changes its strategy. `enough` is a peak to stop at.

    The first is optimised for a switch from what the robot did before the change. If it has got
    another answer since, the gradual bridge follows, which suits any past.
    """
    fleets = dict(goal.fleet), dict(goal.fleet)
    changing = [r for r, own in goal.fleet.items() if past.fleet.get(r, own).rows != own.rows]
    for robot, share in budget.shared_among(changing):
        site, layer = goal.site_for(robot, goal.guarded(robot)), past.rows(robot)
        reduced = ReducedSite.of(site, goal.positions.get(robot), goal.fleet[robot], also=layer)
        share.spend(items=TUNING.state_work * len(site.edges))
        bridges = _bridges(past, robot, reduced, enough, share) if reduced else ()
        for fleet, rows in zip(fleets, bridges, strict=False):
            if reduced and rows:
                bridge = reduced.strategy(rows, tuple(layer))
                fleet[robot] = within_time(site, bridge, _time_limit(site, share))
    return [goal.with_rows(fleet) for fleet in fleets[: 1 + past.is_answered]]


def _time_limit(site: Site, budget: Budget) -> float:
    return budget.settings.max_switch_time or TUNING.bridge_attacks * site.longest_attack_time


def _lately(past: Past, robot: str, site: Site) -> tuple[Site, Rows]:
    """What the robot did for most of the last attack time, with its present rows elsewhere."""
    rows, phases = past.rows(robot), past.before_change.get(robot, ())
    times = [past.since - site.longest_attack_time, *(p.start for p in phases[1:]), past.since]
    lengths = {
        number: times[number + 1] - max(times[0], times[number])
        for number, phase in enumerate(phases)
        if phase.strategy and phase.site.tick == site.tick and phase.site.index == site.index
    }
    if lengths and (main := phases[max(lengths, key=lengths.__getitem__)]).strategy:
        return main.site, rows | {
            s: main.strategy.rows[s] for s in main.strategy.home & rows.keys()
        }
    return site, rows


def _bridges(
    past: Past, robot: str, reduced: ReducedSite, enough: float, budget: Budget
) -> tuple[Rows, Rows]:
    """The optimised and the gradual one, between junctions.

    Empty if going over at once is as safe, or the past lies elsewhere.
    """
    core, corridors = reduced.core, reduced.corridors
    staying = with_likely_moves(core, spliced(core, corridors.contract(past.rows(robot))))
    site, earlier = _lately(past, robot, reduced.site)
    before = corridors.contracted(site)
    if not (earlier := _within(before, corridors.contract(earlier), staying)):
        return {}, {}

    layout, onward, in_place = _two_layers(core, staying, past.fleet[robot].home, reduced.old_rows)
    is_first = np.array([state in staying for state in layout.states])
    links = [Link(before, fixed=layout.numbered(earlier)), Link(core, layout, follows=0)]
    limit = _time_limit(site, budget)
    least = min(0.5, float(np.mean(list(core.open_ticks.values()))) * site.tick / limit)
    linked = LinkedLoss(links, [Goal(1.0, [1])], budget)
    loss = _GoingOver(linked, onward, least, is_first[layout.moves.origins])

    loss = loss.quicker(run_work(loss) / 4 / max(budget.left, 1.0))

    gradual = layout.rows(loss.real(layout.start), is_first) if past.is_answered else {}
    guesses = [loss.leaked(layout.start, 1.0), layout.start, in_place]
    peaks = [loss.peaks(guess[None])[0] for guess in guesses]
    if peaks[0] <= enough / linked.top_cost:
        return {}, gradual
    start = guesses[int(np.argmin(peaks))]
    logits = warm_logits(loss, start, TUNING.warm / 2, budget)
    logits[0, ~loss.is_free] = np.log(layout.start[~loss.is_free])
    share = budget.up_to(2 * run_work(loss))
    if min(peaks) > enough / linked.top_cost + TUNING.heavy_damage:
        share = with_fewest_steps(loss, share)
    result = descend(loss, logits, TUNING.warm / 2, share, enough / linked.top_cost)
    if result and result.peak < min(peaks):
        start = np.where(loss.is_free, result.chances, layout.start)
    elif start is guesses[0]:
        return {}, gradual
    return layout.rows(loss.real(start), is_first), gradual


def _two_layers(
    core: Site, staying: Rows, old_home: Collection[State], new: Rows
) -> tuple[Layout, Indices, Chances]:
    """The layout, each move's twin that goes over, and chances as the new rows have them.

    The new states keep their numbers where those are free, so numbers do not grow with each change.
    """
    names = {state: state for state in new}
    taken = {*staying, *new}
    for state in sorted(new.keys() & staying.keys()):
        free = (State(state.waypoint, element) for element in count())
        names[state] = next(other for other in free if other not in taken)
        taken.add(names[state])
    ways, twins = entries(new), dict[tuple[State, State], tuple[State, State]]()
    rows = dict(renamed(new, names.__getitem__))
    in_place = dict(rows)

    def twin(state: State, to: State) -> State:
        entered = ways.get((state.waypoint, to.waypoint))
        return names[to if to in entered else entered[0]] if entered else to

    for state, given in staying.items():
        # An earlier bridge leads into the new patrol from now on, or layers would pile up.
        row: defaultdict[State, float] = defaultdict(float)
        for to, chance in given.items():
            row[twin(state, to) if to in old_home and state not in old_home else to] += chance
        ahead = {to if to in staying else names[to]: p for to, p in new.get(state, {}).items()}
        in_place[state] = ahead = ahead or dict(row)
        used = [to for to in {**row, **ahead} if to in staying and (to in ahead or row[to])]
        twins |= {(state, to): (state, twin(state, to)) for to in used}
        rows[state] = dict.fromkeys([*ahead, *(twin(state, to) for to in used)], 0.0) | row
    layout = Layout(core, rows)
    ends = zip(layout.moves.origins.tolist(), layout.moves.destinations.tolist(), strict=True)
    number = {(layout.states[a], layout.states[b]): move for move, (a, b) in enumerate(ends)}
    onward = np.array([number[twins.get(move, move)] for move in number])
    return layout, onward, layout.normalised([in_place[a].get(b, 0.0) for a, b in number])


@dataclass
class _GoingOver:
    """For a robot that goes over with at least some chance. Else it might stay for hours."""

    linked: Loss
    onward: Indices
    least: float
    is_free: Mask  # by move; the new patrol's own are not
    rate: float = TUNING.switch_rate

    def __post_init__(self) -> None:
        self.origins, self.work = self.linked.origins, self.linked.work

    def leaked(self, chances: Chances, share: float) -> Chances:
        onward = np.bincount(self.onward, chances.ravel(), len(self.onward))
        return np.asarray((1 - share) * chances + share * onward, dtype=np.float32)

    def real(self, chances: Chances) -> Chances:
        return self.leaked(chances, self.least)

    def peaks(self, chances: Chances) -> Chances:
        return self.linked.peaks(self.real(chances))

    def soft_peaks(self, chances: Chances, temperature: float) -> tuple[Chances, Chances]:
        peaks, gradients = self.linked.soft_peaks(self.real(chances), temperature)
        gradients = (1 - self.least) * gradients + self.least * gradients[:, self.onward]
        return peaks, gradients * self.is_free

    def quicker(self, factor: float) -> "_GoingOver":
        linked = self.linked.quicker(factor)
        return (
            self
            if linked is self.linked
            else _GoingOver(linked, self.onward, self.least, self.is_free)
        )


def _within(core: Site, rows: Rows, states: Collection[State]) -> Rows:
    """The rows of these states, without the moves that lead out of them or to a dead end."""
    kept: Rows = {s: open_part(core, s, row) for s, row in rows.items() if s in states}
    while True:
        left = {s: {to: p for to, p in row.items() if to in kept} for s, row in kept.items()}
        left = {state: row for state, row in left.items() if row}
        if len(left) == len(kept):
            return {state: renormalised(row) for state, row in left.items()}
        kept = left
