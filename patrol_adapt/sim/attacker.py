"""Plays a reported attack against the executor's own state machine, many times over."""

import random
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import cycle, islice

from scipy.stats import binomtest

from patrol_adapt.evaluation.lateness_chain import lateness_of
from patrol_adapt.evaluation.reports import Attack
from patrol_adapt.model.site import Site
from patrol_adapt.model.strategy import Fleet, Move, State, Strategy
from patrol_adapt.model.timetables import DueTimes, due_times
from patrol_adapt.runtime.executor.move_chooser import MoveChooser, Orders

CONFIDENCE = 0.95
_ROUNDING = 1e-5  # s
_DAY = 86400.0  # s


@dataclass(frozen=True)
class Scenario:
    """A change of site and strategy. A steady patrol has the same on both sides."""

    old_site: Site
    old: Fleet
    new_site: Site
    new: Fleet
    kappa: float = 1.0


@dataclass(frozen=True)
class Measurement:
    """How many of the played attacks went unseen."""

    cost: float
    runs: int
    misses: int

    @property
    def loss(self) -> float:
        return self.cost * self.misses / self.runs

    def interval(self, confidence: float = CONFIDENCE) -> tuple[float, float]:
        """Clopper-Pearson, which never covers less than it claims."""
        low, high = binomtest(self.misses, self.runs).proportion_ci(confidence)
        return self.cost * float(low), self.cost * float(high)


def play(scenario: Scenario, attack: Attack, runs: int, rng: random.Random) -> Measurement:
    """The attacker waits for the attack's move. Other robots are wherever chance has them."""
    played = _PlayedAttack(scenario, attack, rng)
    misses = sum(not played.is_caught() for _ in range(runs))
    return Measurement(played.target.cost, runs, misses)


class _PlayedAttack:
    """Time is in ticks from the attack's start."""

    def __init__(self, scenario: Scenario, attack: Attack, rng: random.Random) -> None:
        if attack.lead_time is None:
            scenario = replace(scenario, new_site=scenario.old_site, new=scenario.old)
        tick = min(scenario.old_site.tick, scenario.new_site.tick)
        self._before = replace(scenario.old_site, tick=tick)
        self._after = replace(scenario.new_site, tick=tick)
        self._scenario, self._attack, self._rng = scenario, attack, rng
        site = self._after if attack.target in self._after.target_index else self._before
        self.target = site.target(attack.target)
        self._deadline = site.attack_ticks(self.target)
        self._change = round((attack.lead_time or 0.0) / tick)
        self._clock_time = 0.0
        self._views_before, self._views_after = (
            dict((each.target(name) if name in each.target_index else self.target).views)
            for each in (self._before, self._after)
            for name in [attack.target]
        )

    def is_caught(self) -> bool:
        clock_time = self._attack.clock_time
        self._clock_time = self._rng.uniform(0, _DAY) if clock_time is None else clock_time
        return any(
            self._detects(*arrival)
            for robot in sorted(self._scenario.old.keys() & self._scenario.new.keys())
            for arrival in self._arrivals(robot)
        )

    def _detects(self, state: State, has_changed: bool) -> bool:
        views = self._views_after if has_changed else self._views_before
        return state.waypoint in views and self._rng.random() < views[state.waypoint]

    def _arrivals(self, robot: str) -> Iterator[tuple[State, bool]]:
        """While the attack lasts, each with whether the site has changed by then."""
        old, new = self._scenario.old[robot], self._scenario.new[robot]
        due, after = due_times(self._before, old), due_times(self._after, new)
        if not (due or after):
            return self._drawn_arrivals(robot, old, new)
        # As in the figures, a robot that changes its timetable catches nothing.
        return self._timetabled_arrivals(due) if due and due == after else iter(())

    def _drawn_arrivals(
        self, robot: str, old: Strategy, new: Strategy
    ) -> Iterator[tuple[State, bool]]:
        orders = Orders(2, new, self._scenario.kappa)
        chooser = MoveChooser(self._before, Orders(1, old), self._rng)
        move: Move | None = self._attack.move
        now, has_changed = 0, False
        if robot != self._attack.robot or move is None:
            now = -self._rng.randint(self._deadline, 3 * self._deadline)
            move = chooser.decide(self._rng.choice(sorted(old.closed_classes[0])))
        elif self._change == 0:
            if self._attack.switched:
                chooser = MoveChooser(self._after, orders, self._rng)
            has_changed = self._tell(chooser, orders)
        came_from = None
        while move is not None:
            key = move.origin.waypoint, move.destination.waypoint
            outcomes = chooser.site.outcomes(key, came_from)
            if move is self._attack.move and self._attack.drive_time is not None:
                now += round(self._attack.drive_time / chooser.site.tick)
            elif len(outcomes) == 1:
                now += outcomes[0].ticks
            else:
                now += self._rng.choices(outcomes, [each.chance for each in outcomes])[0].ticks
            came_from = came_from if key[0] == key[1] else key[0]
            if now > self._deadline:
                return
            if now > 0:
                yield move.destination, now >= self._change
            if now >= self._change and not has_changed:
                has_changed = self._tell(chooser, orders)
            move = chooser.decide(move.destination)

    def _timetabled_arrivals(self, due: DueTimes) -> Iterator[tuple[State, bool]]:
        """Each comes as late as its slack allows, or as delays make an already late robot."""
        start, late = self._clock_time, lateness_of(due).usual
        end = start + (self.target.attack_time or 0.0) + _ROUNDING
        time, first = min(
            (due.next_due(state, start + _ROUNDING), number)
            for number, state in enumerate(due.states)
        )
        stops = zip(due.states, due.drives, due.allowed, strict=True)
        for state, drive, allowed in islice(cycle(stops), first, None):
            if time + max(late, due.slack) > end:
                return
            yield state, time - start >= self._change * self._before.tick
            ((seconds, _),) = self._rng.choices(drive, [chance for _, chance in drive])
            time, late = time + allowed, max(0.0, late + seconds - allowed)

    def _tell(self, chooser: MoveChooser, orders: Orders) -> bool:
        chooser.update_site(self._after)
        chooser.offer(orders)
        return True
