"""Patrol with the built-in simulated robot, faster than real time."""

from launch import Action, LaunchDescription

from patrol_adapt.model.strategy import SOLE_ROBOT
from patrol_adapt.ros.launching import actions
from patrol_adapt.ros.launching.arguments import Values, declare
from patrol_adapt.sim.example import EXAMPLE_SITE


def generate_launch_description() -> LaunchDescription:
    arguments = declare(
        *actions.STATION_ARGUMENTS, "speedup", site=str(EXAMPLE_SITE), use_sim_time="true"
    )
    return actions.describe(arguments, patrol_actions)


def patrol_actions(values: Values) -> list[Action]:
    site, specs = actions.station(values, [SOLE_ROBOT])
    specs += actions.simulated_robots(values, [SOLE_ROBOT], as_fleet=False)
    return actions.start(values, specs, site, __file__)
