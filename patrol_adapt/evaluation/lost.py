"""Why an attack on a target is sure to succeed."""

import math
from collections.abc import Collection, Mapping, Sequence

from patrol_adapt.evaluation.reports import Attack
from patrol_adapt.model import graphs
from patrol_adapt.model.routes import quickest_returns
from patrol_adapt.model.site import Site
from patrol_adapt.model.ticks import attack_ticks

_MOST_NAMED = 20
_ON_PURPOSE = "it is left out on purpose: "
_CUT_OFF = "it is cut off: no open route leads there and back"
LEFT_OUT = f"{_ON_PURPOSE}its whole cost is below the exposure"
NEVER_VISITED = f"{_ON_PURPOSE}no robot visits it, and its whole cost is below the exposure"


def truly_lost(reasons: Mapping[str, str], *, is_robot_away: bool = False) -> dict[str, str]:
    """Without the targets that are left out on purpose, which break no promise.

    While a robot is away, that is the cause, and only those that are cut off count by themselves.
    """
    return {
        name: reason
        for name, reason in reasons.items()
        if (reason == _CUT_OFF if is_robot_away else not reason.startswith(_ON_PURPOSE))
    }


def left_out(reasons: Mapping[str, str]) -> list[str]:
    """The targets that are left out on purpose."""
    return [name for name, reason in reasons.items() if reason.startswith(_ON_PURPOSE)]


def never_visited_words(names: Sequence[str]) -> str:
    more = f" and {len(names) - _MOST_NAMED} more" if names[_MOST_NAMED:] else ""
    return (
        f"Never visited: {', '.join(names[:_MOST_NAMED])}{more}. To demand a visit, give the "
        "target or the whole site a `visit_every` in seconds."
    )


def explain_losses(
    site: Site, attacks: Sequence[Attack], patrolled: Collection[str], guarded_exposure: float = 0.0
) -> dict[str, str]:
    """A reason for each attack's target.

    The robots keep visiting the `patrolled` waypoints, and leave `guarded_exposure` elsewhere.
    """
    if not attacks or not patrolled:
        return {attack.target: "no robot is on patrol" for attack in attacks}
    laps = quickest_returns(site, [site.target(attack.target) for attack in attacks])
    parts = graphs.strong_components(site.exits)
    connected = {name for part in parts if any(n in patrolled for n in part) for name in part}
    rounding = f", as counted in whole ticks of {site.tick:g} s" if _rounds_times(site) else ""

    def reason(attack: Attack) -> str:
        target, lap = site.target(attack.target), laps[attack.target]
        if target.cost < guarded_exposure:
            return LEFT_OUT if target.is_seen_from(patrolled) else NEVER_VISITED
        if not target.views:
            return "no waypoint sees it"
        if math.isinf(lap) or not target.is_seen_from(connected):
            return _CUT_OFF
        attack_time = f"{target.attack_time:g} s"
        if site.attack_ticks(target) < attack_ticks(target.attack_time or 0.0, site.tick):
            attack_time = f"{site.attack_ticks(target) * site.tick:g} s (cut from {attack_time})"
        if lap > site.attack_ticks(target):
            return (
                f"an attack takes {attack_time}, and the quickest return to it "
                f"{lap * site.tick:g} s{rounding}"
            )
        if not target.is_seen_from(patrolled):
            return "the patrol never goes there"
        if attack.move is None:
            return f"the timetables leave it alone for longer than the {attack_time} of an attack"
        origin, destination = (state.waypoint for state in attack.move)
        return (
            f"once a robot leaves {origin!r} for {destination!r}, none comes within the "
            f"{attack_time} of an attack{rounding}"
        )

    return {attack.target: reason(attack) for attack in attacks}


def _rounds_times(site: Site) -> bool:
    """Only drives matter: when they are whole ticks, no arrival falls in an attack's last part."""
    return site.has_fixed_times and not all(
        math.isclose(ticks * site.tick, site.seconds_between_arrivals(key))
        for key, ticks in site.open_ticks.items()
    )
