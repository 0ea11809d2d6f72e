"""Patrol with one real robot: the planner, the executor and the monitor."""

from launch import Action, LaunchDescription

from patrol_adapt.model.strategy import SOLE_ROBOT
from patrol_adapt.ros import launch_actions, node_specs
from patrol_adapt.ros.launch_arguments import Values, declare


def generate_launch_description() -> LaunchDescription:
    return launch_actions.describe(declare(*launch_actions.STATION_ARGUMENTS, "driver"), actions)


def actions(values: Values) -> list[Action]:
    site, specs = launch_actions.station(values, [SOLE_ROBOT])
    driver = values.choice("driver", launch_actions.DRIVERS)
    specs.append(node_specs.NodeSpec("executor", {"driver": driver}))
    return launch_actions.start(values, specs, site, __file__)
