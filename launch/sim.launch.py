"""Patrol with the built-in simulated robot, faster than real time."""

from launch import Action, LaunchDescription

from patrol_adapt.model.strategy import SOLE_ROBOT
from patrol_adapt.ros import launch_actions
from patrol_adapt.ros.launch_arguments import Values, declare
from patrol_adapt.sim.example import EXAMPLE_SITE


def generate_launch_description() -> LaunchDescription:
    arguments = declare(
        *launch_actions.STATION_ARGUMENTS, "speedup", site=str(EXAMPLE_SITE), use_sim_time="true"
    )
    return launch_actions.describe(arguments, actions)


def actions(values: Values) -> list[Action]:
    site, specs = launch_actions.station(values, [SOLE_ROBOT])
    specs += launch_actions.simulated_robots(values, [SOLE_ROBOT], as_fleet=False)
    return launch_actions.start(values, specs, site, __file__)
