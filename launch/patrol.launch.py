"""Patrol with one real robot: the planner, the executor and the monitor."""

from launch import Action, LaunchDescription

from patrol_adapt.model.strategy import SOLE_ROBOT
from patrol_adapt.ros.launching import actions, node_specs
from patrol_adapt.ros.launching.arguments import Values, declare


def generate_launch_description() -> LaunchDescription:
    return actions.describe(declare(*actions.STATION_ARGUMENTS, "driver"), patrol_actions)


def patrol_actions(values: Values) -> list[Action]:
    site, specs = actions.station(values, [SOLE_ROBOT])
    driver = values.choice("driver", actions.DRIVERS)
    specs.append(node_specs.NodeSpec("executor", {"driver": driver}))
    return actions.start(values, specs, site, __file__)
