"""Reads a dataclass of parameters from a node."""

from typing import Any, TypeVar

from rcl_interfaces.msg import ParameterDescriptor
from rclpy.node import Node

from patrol_adapt.runtime.parameters import Definition, definitions, parameter

__all__ = ["parameter", "read_parameters"]

Group = TypeVar("Group")


def read_parameters(node: Node, group: type[Group]) -> Group:
    """Declare the parameters, read-only, and return their checked values."""
    return group(**{each.name: _declare(node, each) for each in definitions(group)})


def _declare(node: Node, definition: Definition) -> Any:
    descriptor = ParameterDescriptor(
        description=definition.description + (f" [{definition.unit}]" if definition.unit else ""),
        additional_constraints=definition.allowed,
        read_only=True,
        dynamic_typing=True,  # or else `2` is refused where `2.0` is meant
    )
    default = definition.default
    if definition.kind is tuple:
        default = list(default) or None  # ROS cannot tell the type of an empty list
    given = node.declare_parameter(definition.name, default, descriptor).value
    return definition.checked(definition.default if given is None else given)
