"""Choosing the coin."""

import math

from patrol_adapt.evaluation.switch import Switch
from patrol_adapt.model.site import Site
from patrol_adapt.planning.budget import Budget

_ATTACKS_PER_SWITCH = 20  # the default limit on the expected switching time, in longest attacks
# The limit is one attack if waiting exposes this much more than the new strategy does, and this
# much more again than is unavoidable. Both are shares of the top cost.
_COSTLY_WAIT = 0.08
_AVOIDABLE_WAIT = 0.02
_LADDER_STEP = 2.5
_SMALLEST = 1e-4
_REFINEMENTS = 2


def tolerance(site: Site, budget: Budget) -> float:
    """Peaks that differ by no more than this count as equal."""
    return budget.settings.kappa_tolerance * site.highest_cost


def choose_kappa(switch: Switch, site: Site, budget: Budget, unavoidable: float) -> float:
    """The largest κ whose peak is within the tolerance of the best that is quick enough.

    No peak is below `unavoidable`, so one close to it ends the search.
    """
    if budget.settings.kappa is not None:
        return budget.settings.kappa
    slack = tolerance(site, budget)
    limit = budget.settings.max_switch_time or _ATTACKS_PER_SWITCH * site.longest_attack_time
    peaks = {1.0: switch.peak(1.0)}
    if peaks[1.0] <= unavoidable + slack or budget.is_cancelled:
        return 1.0
    slowest = _slowest(switch, limit)
    peaks[slowest] = switch.peak(slowest)
    if not budget.settings.max_switch_time and _is_wait_costly(switch, site, peaks[slowest]):
        slowest = _slowest(switch, site.longest_attack_time)
        peaks = {1.0: peaks[1.0], slowest: switch.peak(slowest)}
    kappa = 1.0
    while (kappa := _rounded(kappa / _LADDER_STEP)) > slowest and not budget.is_spent:
        peaks[kappa] = switch.peak(kappa)
        if peaks[kappa] <= unavoidable + slack:
            break

    best = min(peaks.values())
    acceptable = slack + (unavoidable if best <= unavoidable + slack else best)
    chosen = max(kappa for kappa, peak in peaks.items() if peak <= acceptable)
    too_large = min((kappa for kappa in peaks if kappa > chosen), default=chosen)
    for _ in range(_REFINEMENTS):
        if too_large > chosen and not budget.is_spent:
            middle = _rounded(math.sqrt(chosen * too_large))
            if switch.peak(middle) <= acceptable:
                chosen = middle
            else:
                too_large = middle
    return chosen


def waiting_time(site: Site, excess: float, budget: Budget) -> float:
    """Seconds over which to spread a switch without figures, if waiting exposes `excess` more.

    The slower it is, the smaller its own hole, but the longer the attacker has that excess.
    """
    limit = min(budget.settings.max_switch_time or math.inf, site.longest_attack_time)
    bearable = _AVOIDABLE_WAIT * site.highest_cost
    return limit * bearable / excess if excess > bearable else limit


def guessed_kappa(site: Site, gain: float, budget: Budget) -> float:
    """Without figures, for a switch that lowers the exposure by `gain` on an unchanged site."""
    if gain > _COSTLY_WAIT * site.highest_cost:
        return 1.0
    longest_move = max(site.open_ticks.values()) * site.tick
    return min(1.0, _rounded(1.1 * longest_move / waiting_time(site, gain, budget)))


def _is_wait_costly(switch: Switch, site: Site, waiting_peak: float) -> bool:
    """A robot must not stay for hours on a strategy that the change has broken."""
    report, top = switch.assessment(1.0).report, site.highest_cost
    bearable = max(report.floor, report.new_exposure + _COSTLY_WAIT * top)
    return waiting_peak > bearable + _AVOIDABLE_WAIT * top


def _slowest(switch: Switch, limit: float) -> float:
    """About the smallest κ whose expected switching time is within the limit."""
    # The time is near (one move) / κ, and at κ = 1 it is the longest move.
    kappa = max(_SMALLEST, _rounded(switch.assessment(1.0).expected_switch_time / limit / 3))
    while kappa < 1 and (seconds := switch.assessment(kappa).expected_switch_time) > limit:
        kappa = _rounded(kappa * 1.06 * seconds / limit)
    return min(kappa, 1.0)


def _rounded(kappa: float) -> float:
    return float(f"{kappa:.2g}")
