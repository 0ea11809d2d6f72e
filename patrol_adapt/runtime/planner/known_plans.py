"""The best plans found so far for each site, and the answers prepared for sites to come."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace

from patrol_adapt.evaluation.reports import Evaluation
from patrol_adapt.model.site import Site
from patrol_adapt.model.strategy import Fleet
from patrol_adapt.planning.memory import is_large
from patrol_adapt.planning.stages import Stage
from patrol_adapt.runtime.planner.issued_plans import catchments
from patrol_adapt.runtime.planner.optimiser import Situation, Stages

MOST_MOVES = 500_000  # over all that is kept; a move takes about half a kilobyte
_CLEAR_GAIN = 0.002  # of the top cost
_MOST_SITES = 1000
_MOST_PAST_SITES = 16  # of those, the ones that the patrol has really had


@dataclass(frozen=True)
class _Entry:
    long_run: Stage
    is_searched: bool = False  # idle time has found nothing better
    answer: Stages = ()
    answer_follows: tuple[Site, Fleet] | None = None
    # By robot, the waypoints from which it can get to the answer. A change would wait for these.
    catchments: Mapping[str, Collection[str]] = field(default_factory=dict)

    @property
    def moves(self) -> int:
        fleets = {id(stage.fleet): stage.fleet for stage in (self.long_run, *self.answer)}
        strategies = [strategy for fleet in fleets.values() for strategy in fleet.values()]
        return sum(len(row) for strategy in strategies for row in strategy.rows.values())


class KnownPlans:
    """Forgets the entries that were touched longest ago, once it holds too many moves."""

    def __init__(self, most_moves: int = MOST_MOVES) -> None:
        self._most_moves = most_moves
        self._entries: dict[tuple[Site, frozenset[str]], _Entry] = {}
        self._moves = 0

    def remember(self, situation: Situation, stages: Stages, *, is_prepared: bool = False) -> None:
        """Keeps the last stage if it is the site's best, and all of a prepared answer."""
        key = _key(situation)
        long_run, before = stages[-1], self._entries.pop(key, None)
        is_searched = False
        if before:
            self._moves -= before.moves
            if can_join(situation, before.long_run.fleet):
                long_run = min(before.long_run, long_run, key=lambda s: standing(s.evaluation))
                is_searched = before.is_searched
        entry = _Entry(long_run, is_searched)
        if is_prepared:
            reach = catchments(situation.site, stages[0].fleet)
            entry = _Entry(long_run, is_searched, stages, situation.running, reach)
        self._entries[key] = entry
        self._moves += entry.moves
        past = [site for site, entry in self._entries.items() if not entry.answer]
        for site in past[:-_MOST_PAST_SITES]:
            self._moves -= self._entries.pop(site).moves
        while len(self._entries) > 1 and (
            self._moves > self._most_moves or len(self._entries) > _MOST_SITES
        ):
            self._moves -= self._entries.pop(next(iter(self._entries))).moves

    def note_searched(self, situation: Situation) -> None:
        """The search for this site has stalled, and need not run again when the site comes back."""
        if entry := self._entries.get(key := _key(situation)):
            self._entries[key] = replace(entry, is_searched=True)

    def is_searched(self, situation: Situation) -> bool:
        return bool(self.best(situation)) and self._entries[_key(situation)].is_searched

    def is_gain(self, situation: Situation, stage: Stage) -> bool:
        """Whether the stage is clearly better than the site's best so far."""
        entry = self._entries.get(_key(situation))
        least = _CLEAR_GAIN * situation.site.highest_cost
        return not entry or stage.evaluation.exposure < entry.long_run.evaluation.exposure - least

    def has_room_beyond(self, situation: Situation) -> bool:
        """Whether one more answer would push out none of those for the strategies now running."""
        current = [e for e in self._entries.values() if e.answer_follows == situation.running]
        moves = sum(entry.moves for entry in current)
        return moves < self._most_moves / 2 and len(current) < _MOST_SITES / 2

    def answer(self, situation: Situation) -> Stages:
        """What was prepared for this site, if it follows on from what the robots run."""
        entry = self._entries.get(_key(situation))
        if entry and entry.answer and entry.answer_follows == situation.running:
            return entry.answer if _are_within(situation, entry.catchments) else ()
        return ()

    def best(self, situation: Situation) -> Fleet | None:
        """The best long-run plan for this very site."""
        entry = self._entries.get(_key(situation))
        return entry.long_run.fleet if entry and can_join(situation, entry.long_run.fleet) else None

    def nearest(self, situation: Situation) -> Fleet | None:
        """The best plan for the most similar site, unless the running one is as good."""
        if (exact := self.best(situation)) or situation.running is None:
            return exact
        closed = _closed(situation.site)
        old_site, nearest = situation.running[0], None
        fewest = len(closed ^ _closed(old_site))
        before = self._entries.get((old_site, frozenset(situation.robots)))
        bar = (situation.running_exposure or 0.0) - _CLEAR_GAIN * old_site.highest_cost
        # On a large site, an answer has no time for a safe way into an unrelated plan.
        is_small = not is_large(*situation.running)
        if before and before.long_run.evaluation.exposure < bar and is_small:
            nearest = before.long_run.fleet  # which the robots do not run yet
        for (site, robots), entry in reversed(self._entries.items()):
            differences = len(closed ^ _closed(site)) if fewest else 0
            if differences < fewest and robots == set(situation.robots):
                nearest, fewest = entry.long_run.fleet, differences
        return nearest if nearest and can_join(situation, nearest) else None


def standing(evaluation: Evaluation) -> tuple[float, float]:
    """The exposure, and that of the targets not lost, since one lost target can pin the first."""
    steals = [s for name, s in evaluation.targets.items() if name not in evaluation.lost_targets]
    return evaluation.exposure, max(steals, default=0.0)


def _key(situation: Situation) -> tuple[Site, frozenset[str]]:
    return situation.site, frozenset(situation.robots)


def _closed(site: Site) -> frozenset[tuple[str, str]]:
    return frozenset(edge.key for edge in site.edges if edge.closed)


def can_join(situation: Situation, fleet: Fleet) -> bool:
    """On a split site, a plan may be for another part than the robots are in."""
    placed = {robot: own for robot, own in fleet.items() if robot in situation.positions}
    return _are_within(situation, catchments(situation.site, placed))


def _are_within(situation: Situation, reach: Mapping[str, Collection[str]]) -> bool:
    places = situation.positions.items()
    return all(place in reach[robot] for robot, place in places if robot in reach)
