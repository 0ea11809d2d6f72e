"""The risk over a real sequence of changes, late plans and pending coins."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import groupby

import numpy as np

from patrol_adapt.evaluation.closed_classes import ranked_classes
from patrol_adapt.evaluation.courses import starts_on_course
from patrol_adapt.evaluation.floor import unavoidable_since
from patrol_adapt.evaluation.misses import Effort, lasting_misses
from patrol_adapt.evaluation.moves import Mask, Reals
from patrol_adapt.evaluation.numbering import Numbering
from patrol_adapt.evaluation.peak import Threat, threats, tighten, worst_attack
from patrol_adapt.evaluation.phase_chains import PhaseChains
from patrol_adapt.evaluation.pruning import prune_product
from patrol_adapt.evaluation.reports import Attack, SwitchReport
from patrol_adapt.evaluation.timetabled import kept_timetables, worst_windows
from patrol_adapt.model.history import Phase, Trail
from patrol_adapt.model.timetables import DueTimes, due_times

Histories = Mapping[str, Sequence[Phase]]  # by robot
Trails = Mapping[str, Trail]  # for every robot of the histories, or for none

LIVE_EFFORT = 2e9  # vector operations: a second or two


def assess_history(
    histories: Histories,
    since: float | None = None,
    *,
    effort: float = LIVE_EFFORT,
    trails: Trails | None = None,
) -> SwitchReport:
    """Covers every attack that ends at or after `since`, by default the first change.

    The old exposure is that of the first phases, and the new exposure that of the last.
    """
    return Assessment(numbering_for(histories), histories, since, Effort(effort), trails).report


def numbering_for(histories: Histories, threads: int = 1) -> Numbering:
    """One that covers every site and strategy of the histories."""
    phases = [phase for history in histories.values() for phase in history]
    strategies = {id(s): s for phase in phases for s in (phase.strategy, phase.running) if s}
    return Numbering([phase.site for phase in phases], strategies.values(), threads=threads)


def _timetables(history: Sequence[Phase]) -> list[DueTimes | None]:
    """Of each strategy that the robot may run in each phase."""
    return [
        due_times(phase.site, strategy) if strategy and strategy.timetable else None
        for phase in history
        for strategy in (phase.strategy, phase.running or phase.strategy)
    ]


def _keeps_one_timetable(history: Sequence[Phase]) -> bool:
    first, *rest = _timetables(history)
    return first is not None and all(
        due and (due.times, due.lap) == (first.times, first.lap) for due in rest
    )


class Assessment:
    """The figures of one history, each computed when it is first asked for."""

    def __init__(
        self,
        numbering: Numbering,
        histories: Histories,
        since: float | None,
        effort: Effort,
        trails: Trails | None = None,
    ) -> None:
        """The floor gets half as much effort again."""
        self.numbering, self._trails = numbering, trails or {}
        self._histories = histories
        self._effort, self._floor_effort = effort, replace(effort, left=effort.left / 2)
        changes = [history[1].start for history in histories.values() if len(history) > 1]
        self._since = min(changes, default=0.0) if since is None else since
        self._chains = {robot: list(self._spells(robot)) for robot in histories}

    @property
    def work(self) -> float:
        """The vector operations that the peak has taken so far."""
        return self._effort.spent

    @cached_property
    def threats(self) -> dict[str, list[Threat]]:
        """By robot. One that is off patrol at any time is left out, as it is sure to miss then."""
        return {
            robot: [
                replace(threat, costs=threat.costs * self.timetabled_misses)
                for threat in self._faced_by(robot)
            ]
            for robot, history in self._histories.items()
            if all(phase.strategy for phase in history) and not any(_timetables(history))
        }

    def _faced_by(self, robot: str) -> Iterator[Threat]:
        """Time that it has lost counts only for the attacks that had begun by then."""
        chains, trail = self._chains[robot][0], self._trails.get(robot, Trail(now=0.0))
        plain = late = chains
        if trail.made is not None and trail.place:
            last_loss = max((move.start for move in trail.made if move.lost), default=-math.inf)
            plain = chains.only_on(trail.made, trail.place.state)
            late = chains.only_on([move for move in trail.made if move.start <= last_loss], None)
        yield from threats(plain, self._since, self._effort)
        if trail.lost:
            yield from threats(late.after_losing(trail.lost), self._since, self._effort, trail.lost)

    @cached_property
    def timetabled_misses(self) -> Reals:
        """Of the robots that have a timetable at any time, by target.

        Without trails, one that changes its timetable may be anywhere, and counts for nothing.
        """
        histories = {r: own for r, own in self._histories.items() if any(_timetables(own))}
        misses, targets = dict.fromkeys(self.numbering.targets, 1.0), self.numbering.targets
        if histories and self._trails:
            site = next(iter(histories.values()))[-1].site
            robots = [(self._trails[robot], own) for robot, own in histories.items()]
            passing = starts_on_course(site.targets, robots, self._since)
            last = {robot: own[-1].strategy for robot, own in histories.items() if own[-1].strategy}
            lasting = worst_windows(site, kept_timetables(site, last).values())
            for target, starts in zip(site.targets, passing, strict=True):
                misses[target.name] = max(lasting[target.name].miss, starts.misses.max())
        elif kept := [own for own in histories.values() if _keeps_one_timetable(own)]:
            found = [
                worst_windows(phases[0].site, filter(None, (_timetables([p])[0] for p in phases)))
                for phases in zip(*kept, strict=False)
            ]
            for name in set(targets).intersection(*found):
                misses[name] = max(windows[name].miss for windows in found)
        return np.array([misses[name] for name in targets])

    @cached_property
    def attack(self) -> Attack:
        """The worst that ends at or after the time asked for."""
        if self.threats:
            tighten(self.threats, self._effort)
            return worst_attack(self.threats)
        sites = [phase.site for history in self._histories.values() for phase in history]
        costs = np.max([self.numbering.costs(site) for site in sites], axis=0)
        costs = costs * self.timetabled_misses
        return Attack(self.numbering.targets[costs.argmax()], float(costs.max()), lead_time=0.0)

    def may_exceed(self, steal: float) -> bool:
        """Whether `attack` is above that, which is often quicker to tell than its steal."""
        tighten(self.threats, self._effort, steal)
        return worst_attack(self.threats).steal > steal

    @property
    def expected_switch_time(self) -> float:
        last = [spells[-1] for spells in self._chains.values() if spells]
        return max((chains.expected_switch_time() for chains in last), default=0.0)

    @property
    def hole(self) -> float:
        """As in `report`, without the work for the floor."""
        return max(0.0, self.attack.steal - max(self._steady_attack(e).steal for e in (0, -1)))

    @cached_property
    def report(self) -> SwitchReport:
        old, new = self._steady_attack(0), self._steady_attack(-1)
        # With the moves that were made, the old patrol counts only as it was run.
        is_over = any(trail.made for trail in self._trails.values())
        worst = max((new, self.attack) if is_over else (self.attack, old), key=lambda a: a.steal)
        last = [spells[-1] for spells in self._chains.values() if spells]
        return SwitchReport(
            peak_exposure=max(worst.steal, new.steal),
            floor=min(worst.steal, max(old.steal, self._unavoidable_steal)),
            old_exposure=old.steal,
            new_exposure=new.steal,
            worst_attack=worst,
            kappa=min(history[-1].kappa for history in self._histories.values()),
            expected_switch_time=self.expected_switch_time,
            theorem_failure="it covers one robot's single switch alone",
            stranded=tuple(sorted({name for chains in last for name in chains.stranded()})),
            is_bound=not self._is_exact(),
        )

    def _is_exact(self) -> bool:
        (first, *others) = self._histories.values()
        is_plain = not others and len(first) <= 2 and not any(_timetables(first))
        is_plain &= not any(trail.lost or trail.made for trail in self._trails.values())
        return is_plain and self.numbering.is_exact and self._effort.left > 0

    def _spells(self, robot: str) -> Iterator[PhaseChains]:
        """The chains of each unbroken spell on patrol. Lost time brings its changes closer."""
        history = self._histories[robot]
        if lost := robot in self._trails and self._trails[robot].lost:
            history = [replace(phase, earliness=phase.earliness + lost) for phase in history]
        for on_patrol, group in groupby(history, key=lambda phase: phase.strategy is not None):
            if on_patrol:
                phases = list(group)
                yield PhaseChains(self.numbering, phases, self._start(phases[0]))

    def _start(self, phase: Phase) -> Mask:
        running = phase.running or phase.strategy
        assert running is not None
        if phase.settled:
            members = (s for each in ranked_classes(phase.site, running) for s in each.members)
            return self.numbering.circling(phase.site, running, members)
        return self.numbering.mask(
            s for s in self.numbering.states if s.waypoint in phase.site.index
        )

    def _steady_attack(self, end: int) -> Attack:
        """The worst if each robot's first (0) or last (-1) phase lasted for ever."""
        phases = {robot: history[end] for robot, history in self._histories.items()}
        by_robot, timetables = {}, []
        for robot, phase in phases.items():
            strategy = (phase.running if end == 0 else None) or phase.strategy
            if phase.strategy and strategy:
                if kept := kept_timetables(phase.site, {robot: strategy}):
                    timetables.append(kept[robot])
                else:
                    by_robot[robot] = phase.site, ranked_classes(phase.site, strategy)
        targets = [target for phase in phases.values() for target in phase.site.targets]
        windows = worst_windows(next(iter(phases.values())).site, timetables) if timetables else {}
        left = {t.name: windows[t.name].miss if t.name in windows else 1.0 for t in targets}
        if not by_robot:
            target = max(targets, key=lambda target: target.cost * left[target.name])
            return Attack(target.name, target.cost * left[target.name])
        faced = {
            robot: [
                Threat(
                    each.chains,
                    each.misses,
                    np.array([[t.cost * left[t.name] for t in site.targets]]),
                )
                for each in classes
            ]
            for robot, (site, classes) in by_robot.items()
        }
        return replace(worst_attack(faced), lead_time=None, switched=False)

    @cached_property
    def _unavoidable_steal(self) -> float:
        """It depends on the past and on the sites, and not on the newest strategies."""
        histories = self._histories.values()
        if any(due for history in histories for due in _timetables(history[:-1] or history)):
            return 0.0  # robots that left their timetables might save more
        present = [r for r, own in self._histories.items() if all(p.strategy for p in own)]
        later = [
            phase.site
            for history in histories
            for phase in [p for p in history[1:] if p.start >= self._since]
            or history[1:]
            or history
        ]
        unchanged = all(site is history[0].site for history in histories for site in later)
        if unchanged and len(present) == len(histories):
            return 0.0
        steals: Reals = np.min([self.numbering.costs(site) for site in later], axis=0)
        nothing = np.zeros(len(steals))
        by_robot = [
            (unavoidable_since(chains, self._floor_effort, self._since), nothing)
            if len(chains.phases) > 1
            else ([], lasting_misses(chains).chances[0])
            for chains in (self._chains[robot][0] for robot in present)
        ]
        # The floor is never below the old exposure, so lower steals need no exact figure.
        known = self._steady_attack(0).steal
        prune_product(by_robot, steals, self._floor_effort, self.numbering.threads, known)
        for tables, lasting in by_robot:
            exact = [(each.misses.chances * each.misses.exact).max(axis=0) for each in tables]
            steals = steals * np.max([lasting, *exact], axis=0)
        return float(np.max(steals))
