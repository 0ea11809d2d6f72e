"""The worst attack over the histories of one robot or of a fleet."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from patrol_adapt.evaluation.fleet_bound import FleetBound
from patrol_adapt.evaluation.misses import (
    CrossingMisses,
    Effort,
    Misses,
    crossing_misses,
    lasting_misses,
)
from patrol_adapt.evaluation.moves import Reals
from patrol_adapt.evaluation.phase_chains import PhaseChains
from patrol_adapt.evaluation.pruning import TIE, Stakes, prune
from patrol_adapt.evaluation.reports import Attack


@dataclass(frozen=True)
class Threat:
    """Attacks that begin in one phase of a robot's history, and what each would win."""

    chains: PhaseChains
    misses: Misses
    costs: Reals  # shaped like the misses; 0 for an attack that is over before the time asked for
    crossing: CrossingMisses | None = None  # tightens the misses, unless the phase is the last

    def attack(self, robot: str, row: int, lane: int, steal: float) -> Attack:
        """The attack that one cell of the misses stands for."""
        numbering, phase = self.chains.numbering, self.misses.phase
        opening = self.misses.openings[row, lane]
        move, switched = self.chains.move(phase, opening), self.chains.has_switched(phase, opening)
        lead_time = float(self.misses.leads[row]) * numbering.tick
        drive_time = self.chains.drive_time(phase, opening)
        return Attack(numbering.targets[lane], steal, robot, move, lead_time, switched, drive_time)


def threats(chains: PhaseChains, since: float, effort: Effort, lost: float = 0.0) -> list[Threat]:
    """Covers every attack that ends at or after `since`, at the costs in force when it ends.

    Those of chains that have `lost` so many seconds may end that much later than they seem to.
    """
    numbering = chains.numbering
    costs = np.array([numbering.costs(phase.site) for phase in chains.phases])
    changes = [phase.start for phase in chains.phases[1:]]
    found = []
    for crossing in crossing_misses(chains, effort):
        misses = crossing.misses
        # In ticks after the phase's end: attacks end in [first_end, last_end).
        end = changes[misses.phase]
        first_end = numbering.attack_ticks - misses.leads[:, None]
        last_end = first_end + 1 + math.ceil(lost / numbering.tick)
        bounds = [-np.inf, *((start - end) / numbering.tick for start in changes), np.inf]
        wanted = (since - end) / numbering.tick
        won = np.zeros(misses.chances.shape)
        for phase in range(misses.phase, len(costs)):
            opens = max(bounds[phase], wanted)
            ends_here = (last_end > opens) & (np.maximum(first_end, opens) < bounds[phase + 1])
            won = np.maximum(won, costs[phase] * ends_here)
        found.append(Threat(chains, misses, won, crossing))
    return [*found, Threat(chains, lasting_misses(chains), costs[-1:])]


def tighten(by_robot: Mapping[str, Sequence[Threat]], effort: Effort, known: float = 0.0) -> None:
    """Narrows the bounds that `worst_attack` could pick. Steals up to `known` do not matter."""
    faced, *others = by_robot.values()
    threads = faced[0].chains.numbering.threads
    if others:
        _fleet_bound(by_robot).tighten(effort)
    else:
        stakes = [Stakes(threat.crossing, threat.costs) for threat in faced if threat.crossing]
        lasting = (float((t.misses.chances * t.costs).max()) for t in faced if not t.crossing)
        prune(stakes, max(known, *lasting), effort, threads)


def worst_attack(by_robot: Mapping[str, Sequence[Threat]]) -> Attack:
    """Exact for one robot. For several it is a bound."""
    if len(by_robot) == 1:
        ((robot, faced),) = by_robot.items()
        # Of equal steals an exact one is named, since a bound's lead may not be the attack's.
        ties = [2 * TIE * threat.costs.max() * ~threat.misses.exact for threat in faced]
        steals = [t.misses.chances * t.costs - tie for t, tie in zip(faced, ties, strict=True)]
        return _worst_of(robot, faced, steals)
    worst = _fleet_bound(by_robot).worst_misses()
    by_moment = _highest_costs(by_robot) * worst.prod(axis=0)
    joint = by_moment.max(axis=0)
    lane = int(joint.argmax())
    guard = list(by_robot)[worst[:, by_moment[:, lane].argmax(), lane].argmin()]
    on_target = np.arange(len(joint)) == lane
    misses = [(threat.misses.chances + 1) * on_target for threat in by_robot[guard]]
    attack = _worst_of(guard, by_robot[guard], misses)
    return replace(attack, steal=float(joint[lane]))


def _highest_costs(by_robot: Mapping[str, Sequence[Threat]]) -> Reals:
    costs = [threat.costs.max(axis=0) for faced in by_robot.values() for threat in faced]
    return np.asarray(np.max(costs, axis=0))


def _fleet_bound(by_robot: Mapping[str, Sequence[Threat]]) -> FleetBound:
    tables = [
        (faced[0].chains, [each.crossing for each in faced if each.crossing], _lasting(faced))
        for faced in by_robot.values()
    ]
    return FleetBound(tables, _highest_costs(by_robot))


def _lasting(faced: Sequence[Threat]) -> Misses:
    """A steady patrol has one for each closed class, and a robot that lost time another."""
    lasting = [threat.misses for threat in faced if not threat.crossing]
    return replace(lasting[0], chances=np.max([each.chances for each in lasting], axis=0))


def _worst_of(robot: str, faced: Sequence[Threat], steals: Sequence[Reals]) -> Attack:
    index = int(np.argmax([table.max() for table in steals]))
    row, lane = np.unravel_index(steals[index].argmax(), steals[index].shape)
    return faced[index].attack(
        robot, int(row), int(lane), max(0.0, float(steals[index][row, lane]))
    )
