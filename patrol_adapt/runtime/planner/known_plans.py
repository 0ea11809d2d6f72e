"""The best plan found so far for each site, and the answers prepared for sites to come."""

from dataclasses import dataclass

from patrol_adapt.evaluation.reports import Evaluation
from patrol_adapt.model.site import Site
from patrol_adapt.model.strategy import Fleet, settled_fleet
from patrol_adapt.planning.stages import Stage, Stages
from patrol_adapt.runtime.planner.issued_plans import catchments
from patrol_adapt.runtime.planner.situation import Situation

MOST_MOVES = 250_000  # in the prepared answers; a move takes about half a kilobyte
_MOST_SITES = 16

_Key = tuple[Site, frozenset[str], bool]


@dataclass
class _Best:
    fleet: Fleet
    standing: tuple[float, float]
    is_searched: bool = False  # idle time has found nothing better


class KnownPlans:
    def __init__(self) -> None:
        self._best: dict[_Key, _Best] = {}  # the one that was used longest ago first
        self._answers: dict[_Key, Stages] = {}

    def remember(self, situation: Situation, stage: Stage) -> float:
        """Keeps the patrol if it is the site's best, and returns what it gains."""
        found = _Best(settled_fleet(stage.fleet), _standing(stage.evaluation))
        before = self._entry(situation) or found
        self._best.pop(_key(situation), None)
        self._best[_key(situation)] = found if found.standing < before.standing else before
        if len(self._best) > _MOST_SITES:
            del self._best[next(iter(self._best))]
        return max(old - new for old, new in zip(before.standing, found.standing, strict=True))

    def best(self, situation: Situation) -> Fleet | None:
        """The best long-run plan for this very site."""
        if entry := self._entry(situation):
            return entry.fleet
        stages = self.answer(situation)
        return settled_fleet(stages[-1].fleet) if stages else None

    def note_searched(self, situation: Situation) -> None:
        """The search for this site has stalled, and need not run again when the site comes back."""
        if entry := self._entry(situation):
            entry.is_searched = True

    def is_searched(self, situation: Situation) -> bool:
        entry = self._entry(situation)
        return entry is not None and entry.is_searched

    @property
    def prepared(self) -> int:
        return len(self._answers)

    @property
    def has_room(self) -> bool:
        fleets = (stage.fleet for stages in self._answers.values() for stage in stages)
        rows = (row for fleet in fleets for own in fleet.values() for row in own.rows.values())
        return sum(map(len, rows)) < MOST_MOVES

    def add_answer(self, situation: Situation, stages: Stages) -> None:
        self._answers[_key(situation)] = stages

    def answer(self, situation: Situation) -> Stages:
        stages = self._answers.get(_key(situation), ())
        return stages if stages and can_join(situation, stages[0].fleet) else ()

    def forget_answers(self) -> None:
        """They follow on from one plan alone."""
        self._answers.clear()

    def _entry(self, situation: Situation) -> _Best | None:
        entry = self._best.get(_key(situation))
        return entry if entry and can_join(situation, entry.fleet) else None


def can_join(situation: Situation, fleet: Fleet) -> bool:
    """On a split site, a plan may be for another part than the robots are in."""
    places = situation.positions
    reach = catchments(situation.site, {r: own for r, own in fleet.items() if r in places})
    return all(places[robot] in waypoints for robot, waypoints in reach.items())


def _standing(evaluation: Evaluation) -> tuple[float, float]:
    """The exposure, and that of the targets not lost, since one lost target can pin the first."""
    steals = [s for name, s in evaluation.targets.items() if name not in evaluation.lost_targets]
    return evaluation.exposure, max(steals, default=0.0)


def _key(situation: Situation) -> _Key:
    return situation.site, frozenset(situation.robots), situation.robots_block
