"""The risk of one switch: the site changes, and the robots flip the κ-coin from then on."""

from dataclasses import replace

import numpy as np

from patrol_adapt.evaluation.assessment import Assessment, Histories, numbering_for
from patrol_adapt.evaluation.misses import Effort
from patrol_adapt.evaluation.reports import SwitchReport
from patrol_adapt.evaluation.steady import completed
from patrol_adapt.evaluation.theorem import guarantee
from patrol_adapt.model.errors import require_chance
from patrol_adapt.model.history import Phase
from patrol_adapt.model.site import Site
from patrol_adapt.model.strategy import Fleet, Strategy, as_fleet

PATIENT_EFFORT = 6e10  # vector operations: up to a minute


class Switch:
    """Figures for any κ, for settled robots. Past `effort` vector operations they are bounds."""

    def __init__(
        self,
        old_site: Site,
        old: Strategy | Fleet,
        new_site: Site,
        new: Strategy | Fleet,
        *,
        effort: float = PATIENT_EFFORT,
        threads: int = 1,
    ) -> None:
        self._old_site, self._new_site, self._effort = old_site, new_site, effort
        self._old, self._new = paired(old_site, as_fleet(old), new_site, as_fleet(new))
        self.numbering = numbering_for(self._histories(1.0), threads)
        self._assessments: dict[float, Assessment] = {}

    def assessment(self, kappa: float) -> Assessment:
        """The figures for this coin, each computed when first asked for."""
        require_chance(kappa, "kappa")
        if kappa not in self._assessments:
            histories, effort = self._histories(kappa), Effort(self._effort)
            self._assessments[kappa] = Assessment(self.numbering, histories, 0.0, effort)
        return self._assessments[kappa]

    def peak(self, kappa: float) -> float:
        """The worst steal of an attack that is not over before the change."""
        return self.assessment(kappa).attack.steal

    def report(self, kappa: float) -> SwitchReport:
        """All the figures for this coin, with Theorem 1's bound."""
        report = self.assessment(kappa).report
        return with_theorem(
            report, self._old_site, self._old, self._new_site, self._new, self._effort
        )

    def _histories(self, kappa: float) -> Histories:
        return {
            robot: [
                Phase(0.0, self._old_site, self._old.get(robot), settled=True),
                Phase(0.0, self._new_site, self._new.get(robot), kappa),
            ]
            for robot in {**self._old, **self._new} or [""]
        }


def assess_switch(
    old_site: Site, old: Strategy | Fleet, new_site: Site, new: Strategy | Fleet, kappa: float = 1.0
) -> SwitchReport:
    """The peak exposure, hole and floor: exact for one robot, and sound bounds for a fleet."""
    return Switch(old_site, old, new_site, new).report(kappa)


def with_theorem(
    report: SwitchReport,
    old_site: Site,
    old: Fleet,
    new_site: Site,
    new: Fleet,
    effort: float = PATIENT_EFFORT,
) -> SwitchReport:
    """The report of this switch, with Theorem 1's bound or the condition that fails."""
    if not len(old) == len(new) == 1 or any(s.timetable for s in (*old.values(), *new.values())):
        return report
    (before,), (after,) = (fleet.values() for fleet in paired(old_site, old, new_site, new))
    promised = guarantee(old_site, before, new_site, after, report, effort)
    return replace(
        report,
        theorem_bound=promised.bound,
        theorem_switch_time=promised.switch_time,
        theorem_failure=promised.failure,
    )


def exposure_by_start(
    old_site: Site, old: Strategy | Fleet, new_site: Site, new: Strategy | Fleet, kappa: float = 1.0
) -> list[tuple[float, float]]:
    """The worst steal against the attack's start, in seconds after the change.

    The last point, at 0, stands for every start from the change on.
    """
    switch = Switch(old_site, old, new_site, new)
    numbering, assessment = switch.numbering, switch.assessment(kappa)
    leads = np.arange(numbering.horizon + 2)
    misses = np.tile(assessment.timetabled_misses, (len(leads), 1))
    for crossing, lasting in assessment.threats.values():
        assert crossing.crossing is not None
        crossing.crossing.narrow_evenly()
        own = np.concatenate([lasting.misses.chances, crossing.misses.chances])
        if len(assessment.threats) > 1:
            # The attack can begin in the middle of a move that this robot started earlier.
            longest = int(crossing.chains.regimes[0].openings.ticks.max())
            own = np.array([own[lead : lead + longest + 1].max(axis=0) for lead in leads])
        misses *= own
    over_first = leads[:, None] > numbering.attack_ticks
    costs = np.where(over_first, numbering.costs(old_site), numbering.costs(new_site))
    steals = (costs * misses).max(axis=1)
    return [(float(-lead * numbering.tick), float(steals[lead])) for lead in leads[::-1]]


def paired(old_site: Site, old: Fleet, new_site: Site, new: Fleet) -> tuple[Fleet, Fleet]:
    """A lone robot is the same robot under any name. Each strategy keeps one closed class."""
    if len(old) == len(new) == 1:
        old = dict(zip(new, old.values(), strict=True))
    return with_single_classes(old_site, old), with_single_classes(new_site, new)


def with_single_classes(site: Site, fleet: Fleet) -> Fleet:
    """Of several closed classes, the best is kept."""
    return {
        robot: strategy if len(strategy.closed_classes) == 1 else completed(site, strategy)
        for robot, strategy in fleet.items()
    }
