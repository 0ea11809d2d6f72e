"""What an evaluation tells. Steals and exposures are in the units of the targets' costs."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from patrol_adapt.model.site import Site
from patrol_adapt.model.strategy import Move


@dataclass(frozen=True)
class Attack:
    """An attack on a target that begins as a robot starts a move."""

    target: str
    steal: float
    robot: str = ""
    move: Move | None = None  # None when no robot is on patrol
    # Seconds from the attack's start to the change. 0 when it starts after the change, and None
    # when it is an attack on a steady patrol.
    lead_time: float | None = None
    switched: bool = False  # the move is already one of the newest strategy
    # Seconds that the move takes, where that varies: the attacker waits until it goes badly.
    drive_time: float | None = None
    clock_time: float | None = None  # s; when it begins, against robots with a timetable


def caught_percent(site: Site, attack: Attack) -> int:
    """The chance that it is caught, rounded down. For a target that has gone, it is none."""
    cost = site.target(attack.target).cost if attack.target in site.target_index else 0.0
    missed = attack.steal / cost if cost else float(attack.steal > 0)
    return max(0, math.floor(100 * (1 - missed) + 1e-6))


@dataclass(frozen=True)
class Evaluation:
    """How well a steady patrol protects a site."""

    protection: float
    exposure: float
    attacks: Mapping[str, Attack]  # the worst on each target
    lost_targets: Mapping[str, str]  # why, for each target that some attack is sure to take
    is_bound: bool = False  # a fleet's exposures are upper bounds
    lateness: float = 0.0  # s behind their timetables, from delays, that the figures allow robots
    never_visited: tuple[str, ...] = ()  # targets with a cost
    # For each `visit_every` that is not met, the worst chance that no visit comes in time.
    unmet_visits: Mapping[str, float] = field(default_factory=dict)

    @property
    def targets(self) -> dict[str, float]:
        """Each target's exposure."""
        return {name: attack.steal for name, attack in self.attacks.items()}

    @property
    def worst_attack(self) -> Attack:
        return max(self.attacks.values(), key=lambda attack: attack.steal)


def catch_words(site: Site, evaluation: Evaluation, spell: Callable[[str], str] = str) -> str:
    attack, at_least = evaluation.worst_attack, "at least " if evaluation.is_bound else ""
    target, percent = spell(attack.target), caught_percent(site, attack)
    if percent == 100:
        return "every attack is caught"
    return f"the worst attack, on {target}, is caught {at_least}{percent}% of the time"


@dataclass(frozen=True)
class SwitchReport:
    """The risk while a patrol changes from one strategy to another."""

    peak_exposure: float
    floor: float
    old_exposure: float
    new_exposure: float
    worst_attack: Attack
    kappa: float = 1.0
    expected_switch_time: float = 0.0  # s until the coin falls, from the worst starting point
    theorem_bound: float | None = None
    theorem_switch_time: float | None = None  # s; its bound on the expected switching time
    theorem_failure: str = ""  # the condition of Theorem 1 that fails, when there is no bound
    stranded: tuple[str, ...] = ()  # waypoints a robot can be at with no way into the new patrol
    is_bound: bool = False  # the peak and the hole are upper bounds instead of exact figures

    @property
    def hole(self) -> float:
        return max(0.0, self.peak_exposure - max(self.old_exposure, self.new_exposure))

    @property
    def avoidable_hole(self) -> float:
        """The part of the hole that lies above the floor."""
        return min(self.hole, max(0.0, self.peak_exposure - self.floor))
