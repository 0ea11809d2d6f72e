"""Evaluations and switches, in words for people and as data for --json."""

import math
from collections.abc import Iterable, Sequence

from patrol_adapt.evaluation.lateness_chain import RARE
from patrol_adapt.evaluation.lost import left_out, never_visited_words, truly_lost
from patrol_adapt.evaluation.meetings import meetings_per_hour
from patrol_adapt.evaluation.protection_bound import protection_bound
from patrol_adapt.evaluation.reports import Attack, Evaluation, SwitchReport, catch_words
from patrol_adapt.evaluation.steady import exposure_after_losing
from patrol_adapt.model.delays import SHORT_HOLD_UP
from patrol_adapt.model.site import Site
from patrol_adapt.model.strategy import Fleet

_MOST_LISTED = 10


def table_lines(rows: Sequence[Sequence[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(map(str.rjust, row, widths)) for row in rows]


def attack_data(attack: Attack) -> dict[str, object]:
    move = attack.move and {"from": list(attack.move.origin), "to": list(attack.move.destination)}
    return {
        "target": attack.target,
        "steal": attack.steal,
        "robot": attack.robot,
        "move": move,
        "lead_time": attack.lead_time,
    }


def evaluation_data(evaluation: Evaluation) -> dict[str, object]:
    return {
        "protection": evaluation.protection,
        "exposure": evaluation.exposure,
        "is_bound": evaluation.is_bound,
        "lateness": evaluation.lateness if evaluation.lateness < math.inf else None,
        "lost_targets": list(evaluation.lost_targets),
        "left_out": left_out(evaluation.lost_targets),
        "never_visited": list(evaluation.never_visited),
        "unmet_visits": dict(evaluation.unmet_visits),
        "lost_reasons": dict(evaluation.lost_targets),
        "targets": evaluation.targets,
        "worst_attack": attack_data(evaluation.worst_attack),
    }


def switch_data(report: SwitchReport) -> dict[str, object]:
    names = (
        *("hole", "peak_exposure", "floor", "avoidable_hole", "old_exposure", "new_exposure"),
        *("is_bound", "kappa", "expected_switch_time", "stranded"),
        *("theorem_bound", "theorem_switch_time", "theorem_failure"),
    )
    data = {name: getattr(report, name) for name in names}
    return {**data, "worst_attack": attack_data(report.worst_attack)}


def attack_moment(attack: Attack, *, name_robot: bool = False) -> str:
    """When the attacker strikes, to follow a verb."""
    if attack.move is None:
        return "at any time"
    origin, destination = (state.waypoint for state in attack.move)
    mover = attack.robot if name_robot else "the robot"
    moment = f"as {mover} leaves {origin} for {destination}"
    if attack.lead_time is None:
        return moment
    when = f"{attack.lead_time:g} s before" if attack.lead_time else "after"
    return f"{moment}, {when} the change"


def evaluation_lines(site: Site, evaluation: Evaluation) -> list[str]:
    at_least, at_most = ("at least ", "at most ") if evaluation.is_bound else ("", "")
    lines = [
        f"Exposure {at_most}{evaluation.exposure:.2f}; {catch_words(site, evaluation)}.",
        f"Protection {at_least}{evaluation.protection:.2f} of {site.highest_cost:g}"
        + (" (a bound, however the robots' moves are timed)." if evaluation.is_bound else "."),
    ]
    if evaluation.lateness == math.inf:
        lines.append("The delays leave too little time to catch up in, so no timetable holds.")
    elif evaluation.lateness:
        lines.append(
            f"This allows for delays that put a robot {evaluation.lateness:.1f} s behind its "
            f"timetable. Fewer than 1 arrival in {1 / RARE:,.0f} is later."
        )
    lost = list(truly_lost(evaluation.lost_targets).items())
    lines += [f"Lost: {name}, because {reason}." for name, reason in lost[:_MOST_LISTED]]
    if len(lost) > _MOST_LISTED:
        lines.append(f"{len(lost) - _MOST_LISTED} more targets are lost; --json lists them all.")
    if cheap := [n for n in left_out(evaluation.lost_targets) if n not in evaluation.never_visited]:
        names = ", ".join(cheap[:_MOST_LISTED]) + " and others" * (len(cheap) > _MOST_LISTED)
        lines.append(
            f"Visited, but not always in time, as each costs less than the exposure: {names}."
        )
    if evaluation.never_visited:
        lines.append(never_visited_words(evaluation.never_visited))
    for name, chance in list(evaluation.unmet_visits.items())[:_MOST_LISTED]:
        lines.append(
            f"Not met: {name} gets its visit within {site.demands[name].attack_time:g} s with a "
            f"chance of {math.floor(1000 * (1 - chance)) / 10:g}%; `visit_every` asks for 99%."
        )
    if more := list(evaluation.unmet_visits)[_MOST_LISTED:]:
        lines.append(f"{len(more)} more visits are not met; --json lists them all.")
    return lines


def patrol_notes(site: Site, fleet: Fleet) -> tuple[list[str], dict[str, object]]:
    """What a hold-up costs, how good any patrol can be, how often robots meet: lines, and data."""
    bound, meetings = protection_bound(site, len(fleet)), meetings_per_hour(site, fleet)
    held_up = exposure_after_losing(site, fleet, SHORT_HOLD_UP)
    lines = [f"If a robot loses {SHORT_HOLD_UP:g} s, the exposure is at most {held_up:.2f}."]
    if bound is not None:
        lines.append(
            f"No patrol can protect more than {math.ceil(bound * 100) / 100:.2f}: the targets need "
            f"more time than the {'robots have' if len(fleet) > 1 else 'robot has'}."
        )
    if len(fleet) > 1:
        lines.append(f"Robots meet {meetings:.1f} times an hour, head-on or at a waypoint.")
    data = {"protection_bound": bound, "meetings_per_hour": meetings}
    return lines, {**data, "exposure_after_hold_up": held_up}


def left_out_lines(robots: Iterable[str], fleet: Fleet) -> list[str]:
    return [
        f"Warning: {robot} gets no strategy, since it can reach no loop through a target."
        for robot in robots
        if robot not in fleet
    ]


def switch_lines(report: SwitchReport) -> list[str]:
    at_most, attack = "at most " if report.is_bound else "", report.worst_attack
    lines = [
        f"Hole {at_most}{report.hole:.2f} with κ = {report.kappa:g}: exposure goes from "
        f"{report.old_exposure:.2f} to {report.new_exposure:.2f} and its peak is {at_most}"
        f"{report.peak_exposure:.2f}. No strategy peaks below {report.floor:.2f}.",
        f"The worst attack is on {attack.target}, begun "
        f"{attack_moment(attack, name_robot=report.is_bound)}.",
        f"The switch is expected within {report.expected_switch_time:.0f} s.",
    ]
    if report.theorem_bound is None:
        lines.append(f"Theorem 1 gives no bound: {report.theorem_failure}.")
    else:
        lines.append(
            f"Theorem 1 bounds the hole by {report.theorem_bound:.2f} and the expected switching "
            f"time by {report.theorem_switch_time:.0f} s."
        )
    if report.stranded:
        places = ", ".join(report.stranded[:_MOST_LISTED])
        more = " and others" if len(report.stranded) > _MOST_LISTED else ""
        lines.append(
            f"Warning: a robot at {places}{more} has no way into the new patrol. The new exposure "
            "and protection hold only if none is there; the peak covers both cases."
        )
    return lines
