"""Reads patrol_msgs/HoleEstimate by its field names, live or from a bag."""

import math

from patrol_adapt.evaluation.reports import Attack
from patrol_adapt.formats.messages import Message, move_from_message, seconds_from_stamp
from patrol_adapt.model.errors import require_finite
from patrol_adapt.runtime.risk.hole import HoleRecord

FIGURES = "kappa", "hole", "peak_exposure", "floor", "old_exposure", "new_exposure"


def hole_from_message(message: Message) -> HoleRecord:
    for name in FIGURES:
        require_finite(getattr(message, name), name)
    attack = message.worst_attack
    return HoleRecord(
        stamp=seconds_from_stamp(message.header.stamp),
        patrol_id=message.patrol_id,
        site_revision=message.site_revision,
        plan_id=message.plan_id,
        worst_attack=Attack(
            target=attack.target,
            steal=attack.steal,
            robot=attack.robot,
            move=move_from_message(attack.move) if attack.move.origin else None,
            lead_time=attack.lead_time,
        ),
        is_upper_bound=bool(message.is_upper_bound),
        basis=message.basis,
        theorem_bound=None if math.isnan(message.theorem_bound) else message.theorem_bound,
        theorem_failure=message.theorem_failure,
        expected_switch_time=message.expected_switch_time,
        missing_robots=tuple(message.missing_robots),
        **{name: getattr(message, name) for name in FIGURES},
    )
