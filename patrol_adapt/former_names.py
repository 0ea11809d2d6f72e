"""Keeps every module of an earlier release importable, and runnable, under the name it had."""

import importlib
import importlib.util
import sys
from collections.abc import Mapping, Sequence
from importlib.abc import InspectLoader, Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import CodeType, ModuleType
from typing import NamedTuple

_PREFIX = "patrol_adapt."


class Moved(NamedTuple):
    """Where a module's content is now, and the present names of what was renamed in it."""

    module: str
    renamed: Mapping[str, str] = {}


FORMER_NAMES = {
    "evaluation.beats": Moved(
        "evaluation.closed_classes", {"Beat": "ClosedClass", "beats": "ranked_classes"}
    ),
    "evaluation.course": Moved("evaluation.phase_chains", {"Course": "PhaseChains"}),
    "evaluation.frame": Moved("evaluation.numbering", {"Frame": "Numbering"}),
    "evaluation.history": Moved("evaluation.assessment", {"frame_for": "numbering_for"}),
    "formats.hole_message": Moved("formats.messages"),
    "formats.importers.rviz_waypoints": Moved("formats.importers.yaml_waypoints"),
    "planning.forming": Moved("planning.fleet_search"),
    "planning.ground": Moved("planning.reduced_site", {"Ground": "ReducedSite"}),
    "planning.race": Moved("planning.annealing_run", {"Race": "AnnealingRun"}),
    "ros.cmd_vel_link": Moved("ros.executor.cmd_vel_link"),
    "ros.executor_node": Moved("ros.executor.node"),
    "ros.executor_parameters": Moved("ros.executor.parameters"),
    "ros.hole_conversion": Moved("ros.conversion"),
    "ros.isolation": Moved("ros.launching.isolation"),
    "ros.launch_actions": Moved("ros.launching.actions"),
    "ros.launch_arguments": Moved("ros.launching.arguments"),
    "ros.markers": Moved("ros.monitor.markers"),
    "ros.monitor_node": Moved("ros.monitor.node"),
    "ros.monitor_parameters": Moved("ros.monitor.node"),
    "ros.nav2_link": Moved("ros.executor.nav2_link"),
    "ros.node_processes": Moved("ros.launching.node_processes"),
    "ros.node_specs": Moved("ros.launching.node_specs"),
    "ros.planner_node": Moved("ros.planner.node"),
    "ros.planner_parameters": Moved("ros.planner.parameters"),
    "ros.planner_start": Moved("ros.planner.start"),
    "ros.recorder_parameters": Moved("ros.recorder_node"),
    "ros.sim_robot_parameters": Moved("ros.sim_robot_node"),
    "runtime.approaches": Moved("runtime.executor.approaches"),
    "runtime.blockages": Moved("runtime.planner.blocked_edges", {"Blockages": "BlockedEdges"}),
    "runtime.briefing": Moved("runtime.executor.orders", {"Briefing": "OrderKeeper"}),
    "runtime.closures": Moved("runtime.executor.closures"),
    "runtime.crew": Moved("runtime.planner.robots_on_duty", {"Crew": "RobotsOnDuty"}),
    "runtime.driver": Moved("runtime.executor.drivers.driver"),
    "runtime.executor_settings": Moved("runtime.executor.settings"),
    "runtime.journey": Moved("runtime.executor.drive", {"Journey": "Drive"}),
    "runtime.live_map": Moved("runtime.planner.live_map"),
    "runtime.nav2_driver": Moved("runtime.executor.drivers.nav2", {"Errand": "GoalAnswers"}),
    "runtime.optimiser": Moved("runtime.planner.optimiser"),
    "runtime.patroller": Moved("runtime.executor.move_chooser", {"Patroller": "MoveChooser"}),
    "runtime.plan_book": Moved("runtime.planner.issued_plans", {"PlanBook": "IssuedPlans"}),
    "runtime.plan_scheduler": Moved("runtime.planner.scheduler"),
    "runtime.planner_health": Moved("runtime.planner.diagnostics"),
    "runtime.planner_settings": Moved("runtime.planner.settings"),
    "runtime.planner_state": Moved("runtime.planner.state"),
    "runtime.pose_tracker": Moved("runtime.executor.drivers.pose_tracker"),
    "runtime.predictability": Moved("runtime.monitor.predictability"),
    "runtime.progress_watch": Moved(
        "runtime.executor.drivers.progress_timeout", {"ProgressWatch": "ProgressTimeout"}
    ),
    "runtime.reporter": Moved("runtime.executor.reporter"),
    "runtime.risk": Moved("runtime.monitor"),
    "runtime.risk.estimates": Moved("runtime.monitor.estimates"),
    "runtime.risk.hole": Moved("runtime.records"),
    "runtime.risk.lateness": Moved("runtime.monitor.slow_edges", {"Lateness": "SlowEdges"}),
    "runtime.risk.ledger": Moved("runtime.monitor.sites_and_plans", {"Ledger": "SitesAndPlans"}),
    "runtime.risk.phases": Moved("runtime.monitor.phases"),
    "runtime.risk.track": Moved("runtime.monitor.track", {"Stint": "Period"}),
    "runtime.risk.tracker": Moved("runtime.monitor.tracker"),
    "runtime.roster": Moved("runtime.liveness", {"Roster": "Liveness"}),
    "runtime.script": Moved("model.script"),
    "runtime.site_keeper": Moved("runtime.planner.site_keeper"),
    "runtime.site_layers": Moved("runtime.planner.state"),
    "runtime.steering": Moved("runtime.executor.drivers.steering"),
    "runtime.tally": Moved("runtime.monitor.event_counts", {"Tally": "EventCounter"}),
    "runtime.travel_times": Moved("runtime.planner.travel_times"),
    "runtime.velocity_driver": Moved("runtime.executor.drivers.cmd_vel"),
    "runtime.visits": Moved("runtime.monitor.visits"),
    "runtime.watch": Moved(
        "runtime.monitor.monitor", {"Watch": "Monitor", "WatchSettings": "MonitorSettings"}
    ),
}


class _Forwarder(Loader):
    def __init__(self, moved: Moved) -> None:
        self.name = _PREFIX + moved.module
        self._renamed = moved.renamed

    def exec_module(self, module: ModuleType) -> None:
        present = vars(importlib.import_module(self.name))
        vars(module).update({k: value for k, value in present.items() if not k.startswith("__")})
        vars(module).update({old: present[new] for old, new in self._renamed.items()})

    def get_code(self, _: str) -> CodeType | None:
        """What `python -m` runs."""
        spec = importlib.util.find_spec(self.name)
        loader = spec and spec.loader
        return loader.get_code(self.name) if isinstance(loader, InspectLoader) else None


class _Finder(MetaPathFinder):
    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        former = name.removeprefix(_PREFIX)
        if former == name or former not in FORMER_NAMES:
            return None
        loader = _Forwarder(FORMER_NAMES[former])
        present = importlib.util.find_spec(loader.name)
        origin = present.origin if present else None
        is_package = any(other.startswith(f"{former}.") for other in FORMER_NAMES)
        return ModuleSpec(name, loader, origin=origin, is_package=is_package)


def install() -> None:
    """Goes before Python's own finders, so that a file left from an older install does not win."""
    sys.meta_path.insert(0, _Finder())
