"""Whether a candidate replaces the plan in use. Every switch has a price, which is its peak."""

from functools import cached_property

from patrol_adapt.planning.budget import Budget
from patrol_adapt.planning.fleet.matching import matched
from patrol_adapt.planning.fleet.places import placed
from patrol_adapt.planning.fleet.team import Team
from patrol_adapt.planning.past import Past
from patrol_adapt.planning.problem.problem import Problem
from patrol_adapt.planning.switch.routes import Route, at_once, least_peak
from patrol_adapt.planning.tuning import TUNING


class Keeping:
    """The plan in use, on the site as it is now and with the time that robots have lost."""

    def __init__(self, past: Past, problem: Problem, team: Team, budget: Budget) -> None:
        self._past, self._problem, self._budget = past, problem, budget
        lost = {robot: seconds for robot, seconds in past.stalled.items() if robot in team.fleet}
        self._standing = team.standing(problem, lost)
        spread = placed(past, matched(past, team))
        peak = max(least_peak(past, team), team.after_losing(lost).exposure)
        self.route = Route(spread, budget.settings.kappa or 1.0, peak, is_kept=spread is team)

    def lasting_gain(self, team: Team) -> float:
        """In exposure, or on the other targets where a lost one pins that.

        Each demanded visit that it meets besides is worth more than any exposure.
        """
        standings = zip(self._standing, team.standing(self._problem), strict=True)
        exposure, rest = (before - after for before, after in standings)
        met = self.route.team.count_unmet_visits - team.count_unmet_visits
        return 3 * met * team.site.highest_cost + (
            max(exposure, rest) if exposure >= 0 else exposure
        )

    def gives_way(self, *, gain: float, peak: float) -> bool:
        """To a candidate with this lasting gain in protection, which may be negative, and peak.

        It must lower the peak, or gain enough to pay for a higher one. A tie keeps the plan.
        """
        least = self._budget.settings.min_gain * self.route.team.site.highest_cost
        needed = peak - TUNING.hole_per_gain * (gain - least)
        if peak > self._past.promised_peak:
            needed = max(needed, peak)
        return self.route.peak > needed or self._peak > needed  # the second takes sweeps

    @cached_property
    def _peak(self) -> float:
        return at_once(self._past, self.route.team, self._budget).peak
