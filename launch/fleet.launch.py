"""Patrol with several robots, on one computer or with each part on its own."""

from launch import Action, LaunchDescription

from patrol_adapt.ros.launching import actions, node_specs
from patrol_adapt.ros.launching.arguments import Values, declare
from patrol_adapt.sim.robot_names import parse_robots


def generate_launch_description() -> LaunchDescription:
    own = "robots", "station", "executors", "driver", "sim", "speedup"
    # A robot's own computer needs no site file: its executor hears the site from the planner.
    arguments = declare(*actions.STATION_ARGUMENTS, *own, site="")
    return actions.describe(arguments, patrol_actions)


def patrol_actions(values: Values) -> list[Action]:
    robots = parse_robots(values.text("robots"))
    site, specs = actions.station(values, robots) if values.flag("station") else (None, [])
    if values.flag("sim"):
        simulator, *executors = actions.simulated_robots(values, robots, as_fleet=True)
        specs.append(simulator)
        values.overrule("use_sim_time", "true")
    else:
        driver = values.choice("driver", actions.DRIVERS)
        executors = node_specs.executors(robots, {"driver": driver}, as_fleet=True)
    if values.flag("executors"):
        specs += executors
    return actions.start(values, specs, site, __file__)
