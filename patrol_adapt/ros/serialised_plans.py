"""Plans as the bytes that DDS carries. They are the same as those of `conversion.plan_message`."""

from patrol_msgs import msg
from rclpy.serialization import deserialize_message, serialize_message

from patrol_adapt.formats import plan_cdr
from patrol_adapt.formats.messages import plan_from_message
from patrol_adapt.model.errors import InputError
from patrol_adapt.ros import conversion
from patrol_adapt.runtime.records import PlanRecord


def serialised_plan(plan: PlanRecord) -> bytes:
    bare = serialize_message(conversion.bare_plan_message(plan))
    if plan_cdr.is_plain_cdr(bare):
        return plan_cdr.with_fleet(bare, plan.fleet)
    return bytes(serialize_message(conversion.plan_message(plan)))


def read_plan(data: bytes) -> tuple[msg.Plan, PlanRecord]:
    """The message, which may lack its strategies, and the record. Raises InputError."""
    data, fleet = plan_cdr.without_fleet(data) if plan_cdr.is_plain_cdr(data) else (data, None)
    try:
        message = deserialize_message(data, msg.Plan)
    except (RuntimeError, MemoryError, UnicodeDecodeError):  # a damaged length asks for gigabytes
        raise InputError("the plan is damaged") from None
    return message, plan_from_message(message, fleet)
