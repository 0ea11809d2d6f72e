"""Writes patrol_msgs/HoleEstimate; `formats.hole_message` reads it."""

import math

from patrol_msgs import msg

from patrol_adapt.formats.hole_message import FIGURES
from patrol_adapt.ros.conversion import header_message, move_message
from patrol_adapt.runtime.risk.hole import HoleRecord


def hole_message(record: HoleRecord) -> msg.HoleEstimate:
    attack = record.worst_attack
    return msg.HoleEstimate(
        header=header_message(record.stamp),
        patrol_id=record.patrol_id,
        site_revision=record.site_revision,
        plan_id=record.plan_id,
        worst_attack=msg.Attack(
            target=attack.target,
            robot=attack.robot,
            move=move_message(attack.move) if attack.move else msg.Move(),
            lead_time=float(attack.lead_time or 0),
            steal=float(attack.steal),
        ),
        is_upper_bound=bool(record.is_upper_bound),
        basis=record.basis,
        theorem_bound=math.nan if record.theorem_bound is None else float(record.theorem_bound),
        theorem_failure=record.theorem_failure,
        expected_switch_time=float(record.expected_switch_time),
        missing_robots=list(record.missing_robots),
        **{name: float(getattr(record, name)) for name in FIGURES},
    )
