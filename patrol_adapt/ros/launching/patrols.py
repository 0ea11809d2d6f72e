"""The nodes that patrol.launch.py, sim.launch.py and fleet.launch.py start."""

from collections.abc import Sequence
from dataclasses import asdict, replace

from patrol_adapt.formats.schedule_file import load_schedule
from patrol_adapt.formats.script_file import load_script
from patrol_adapt.formats.site_file import load_site
from patrol_adapt.formats.strategy_file import load_patrol
from patrol_adapt.model.site import Site
from patrol_adapt.model.strategy import SOLE_ROBOT
from patrol_adapt.ros.launching import node_specs
from patrol_adapt.ros.launching.arguments import Values, arguments_of
from patrol_adapt.ros.launching.node_specs import NodeSpec
from patrol_adapt.ros.launching.programs import LaunchFile, Setup
from patrol_adapt.ros.planner.state_path import default_state_path
from patrol_adapt.sim.example import EXAMPLE_SITE
from patrol_adapt.sim.pace import limits_for
from patrol_adapt.sim.robot_names import parse_robots

STATION_ARGUMENTS = "site", "strategy", "state_file", "script", "schedule", "notify"
DRIVERS = "cmd_vel", "nav2"
_TOPICS = "odom_topic", "cmd_vel_topic"


def station(
    values: Values, robots: Sequence[str], *, is_real: bool = False
) -> tuple[Site, list[NodeSpec]]:
    """The nodes of which a patrol has one, after a check of the files they will read."""
    path = values.required_path("site")
    site = load_site(path)
    if strategy := values.path("strategy"):
        load_patrol(strategy, site)
    if schedule := values.path("schedule") if values.has("schedule") else None:
        load_schedule(schedule, site)
    planner = node_specs.planner(
        path, robots, strategy=strategy, schedule=schedule, state_file=values.path("state_file")
    )
    if is_real:
        state = default_state_path(site, values.namespace)  # on simulated time too
        planner = replace(planner, defaults={"default_state_file": state})
    specs = [planner, node_specs.monitor()]
    if urls := values.secret_path("notify") if values.has("notify") else None:
        specs.append(NodeSpec("notifier", {"urls_file": urls, "use_sim_time": False}))
    if script := values.path("script"):
        load_script(script, site)
        specs.append(node_specs.script_player(path, script))
    return site, specs


def simulated_robots(values: Values, robots: Sequence[str], *, as_fleet: bool) -> list[NodeSpec]:
    """The built-in simulator, and executors quick enough for the site's travel times."""
    path = values.required_path("site")
    limits = asdict(limits_for(load_site(path)))
    return [
        node_specs.simulator(path, robots, values.positive("speedup"), as_fleet=as_fleet),
        *node_specs.executors(robots, node_specs.SIMULATED_BASE, limits, as_fleet=as_fleet),
    ]


def _base(values: Values) -> node_specs.Parameters:
    topics = {name: values.text(name) or None for name in _TOPICS}
    return {"driver": values.choice("driver", DRIVERS), **topics}


def _patrol(values: Values) -> Setup:
    site, specs = station(values, [SOLE_ROBOT], is_real=True)
    specs.append(NodeSpec("executor", _base(values)))
    return Setup(nodes=specs, site=site)


def _sim(values: Values) -> Setup:
    site, specs = station(values, [SOLE_ROBOT])
    specs += simulated_robots(values, [SOLE_ROBOT], as_fleet=False)
    return Setup(nodes=specs, site=site)


def _fleet(values: Values) -> Setup:
    robots = parse_robots(values.text("robots"))
    is_real = not values.flag("sim")
    site, specs = station(values, robots, is_real=is_real) if values.flag("station") else (None, [])
    if not is_real:
        simulator, *executors = simulated_robots(values, robots, as_fleet=True)
        specs.append(simulator)
        values.overrule("use_sim_time", "true")
    else:
        executors = node_specs.executors(robots, _base(values), as_fleet=True)
    if values.flag("executors"):
        specs += executors
    return Setup(nodes=specs, site=site)


PATROL = LaunchFile(arguments_of(*STATION_ARGUMENTS, "driver", *_TOPICS), _patrol)
SIM = LaunchFile(
    arguments_of(*STATION_ARGUMENTS, "speedup", site=str(EXAMPLE_SITE), use_sim_time="true"), _sim
)
_FLEET_ARGUMENTS = "robots", "station", "executors", "driver", *_TOPICS, "sim", "speedup"
# A robot's own computer needs no site file: its executor hears the site from the planner.
FLEET = LaunchFile(arguments_of(*STATION_ARGUMENTS, *_FLEET_ARGUMENTS, site=""), _fleet)
