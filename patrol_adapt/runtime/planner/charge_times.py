"""When each robot should leave to charge. Times are seconds of ROS time."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

from patrol_adapt.model.changes import PendingUpdate
from patrol_adapt.model.site import Site

# Shares of its run time that a robot must have used before it is sent early.
_USED_TO_STAGGER = 0.2
_USED_TO_SAVE = 0.5
_CLEARLY_CHEAPER = 0.8  # of the costs at the latest time
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Need:
    """What one robot's battery asks for."""

    deadline: float  # at which it leaves by itself
    run_time: float  # from a full battery to the deadline
    charge_time: float  # on the dock, if it leaves at the deadline
    overhead: float  # for the hand-over and the ways there and back

    def after_using(self, share: float) -> float:
        """When it will have used this share of its run time."""
        return self.deadline - (1 - share) * self.run_time

    def back_at(self, leave_at: float) -> float:
        """A robot that leaves early has less to charge."""
        used = 1 - (self.deadline - leave_at) / self.run_time
        return leave_at + self.overhead + self.charge_time * min(max(used, 0.0), 1.0)

    def to_be_back_by(self, time: float) -> float:
        """The latest time to leave."""
        late = self.back_at(self.deadline) - time
        return self.deadline - max(late, 0.0) / (1 + self.charge_time / self.run_time)

    @property
    def share_away(self) -> float:
        away = self.charge_time + self.overhead
        return away / (away + self.run_time)


class CostOutlook:
    """The sum of the targets' costs, from now through the pending updates."""

    def __init__(self, site: Site, pending: Sequence[PendingUpdate]) -> None:
        costs = {target.name: target.cost for target in site.targets}
        self.changes: list[float] = []
        self._totals = [sum(costs.values())]
        for update in pending:
            if update.costs:
                costs.update((change.target, change.cost) for change in update.costs)
                self.changes.append(update.at)
                self._totals.append(sum(costs.values()))

    def mean(self, start: float, end: float) -> float:
        spans = pairwise([-math.inf, *self.changes, math.inf])
        overlaps = (max(min(end, until) - max(start, since), 0.0) for since, until in spans)
        return sum(o * total for o, total in zip(overlaps, self._totals, strict=True)) / (
            end - start
        )


def most_away(needs: Mapping[str, Need], chargers: int) -> int:
    """The fewest robots that must be away at once for all to keep up."""
    return max(1, min(chargers, math.ceil(sum(need.share_away for need in needs.values()))))


def leaving_times(
    needs: Mapping[str, Need], at_once: int, costs: CostOutlook, earliest: float
) -> dict[str, float]:
    """Soonest first, worked out backwards from the deadlines. A time may have passed already."""
    times: dict[str, float] = {}
    wanted_back = [math.inf] * at_once  # when each place among those away is next needed
    for robot in sorted(needs, key=lambda robot: (needs[robot].deadline, robot), reverse=True):
        need = needs[robot]
        wanted_back.sort()
        latest = max(need.to_be_back_by(wanted_back.pop()), need.after_using(_USED_TO_STAGGER))
        times[robot] = _cheapest(need, costs, earliest, latest)
        wanted_back.append(times[robot])
    return dict(sorted(times.items(), key=lambda item: (item[1], item[0])))


def _cheapest(need: Need, costs: CostOutlook, earliest: float, latest: float) -> float:
    """The best absence begins or ends at a change of the costs, or is the first or the last."""
    earliest = max(earliest, need.after_using(_USED_TO_SAVE))
    changes = [at for at in costs.changes if earliest < at < need.back_at(latest)]
    if earliest >= latest or not changes:
        return latest
    starts = {earliest, latest, *changes, *map(need.to_be_back_by, changes)}
    means = {at: costs.mean(at, need.back_at(at)) for at in starts if earliest <= at <= latest}
    least = min(means.values())
    if least >= _CLEARLY_CHEAPER * means[latest]:
        return latest
    return max(at for at, mean in means.items() if mean <= least * (1 + _ROUNDING))
