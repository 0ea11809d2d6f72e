"""Which nodes make up a patrol, and their command lines. The demo and the launch files share it."""

import json
import posixpath
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from patrol_adapt.model.strategy import SOLE_ROBOT
from patrol_adapt.ros import topics

Parameters = Mapping[str, object]

# Both simulators take a plain Twist, and give a pose that is already in the site's frame.
SIMULATED_BASE: Parameters = {
    "driver": "cmd_vel",
    "stamped_cmd_vel": False,
    "localiser_topic": "",
    "odom_topic": "odom",
    "cmd_vel_topic": "cmd_vel",
}
_SHARED_WITH_EXECUTORS = topics.SITE, topics.PLAN, topics.STATE, topics.MAP_UPDATES


@dataclass(frozen=True)
class NodeSpec:
    executable: str
    parameters: Parameters = field(default_factory=dict)  # these overrule a parameter file
    defaults: Parameters = field(default_factory=dict)  # a parameter file overrules these
    robot: str = ""  # set for a member of a fleet, which has a namespace of its own

    @property
    def label(self) -> str:
        return f"{self.executable}_{self.robot}" if self.robot else self.executable

    @property
    def enclave(self) -> str:
        """Its identity under SROS 2, as the bundled policy names it."""
        steers = self.executable == "script_player" or self.parameters.get("steer")
        return f"/patrol/{'operator' if steers else self.robot or self.executable}"

    @property
    def python_command(self) -> list[str]:
        return [sys.executable, "-m", f"patrol_adapt.ros.{self.executable}_node"]

    def namespace(self, patrol_namespace: str) -> str:
        return posixpath.join(patrol_namespace, self.robot) if self.robot else patrol_namespace

    def remappings(self, patrol_namespace: str) -> list[tuple[str, str]]:
        """The patrol's namespace must be absolute."""
        shared = _SHARED_WITH_EXECUTORS if self.robot else ()
        return [(topic.name, posixpath.join(patrol_namespace, topic.name)) for topic in shared]

    def fixed_parameters(self, use_sim_time: bool | None) -> Parameters:
        """Those that are not left to a parameter file."""
        parameters = {"use_sim_time": use_sim_time, **self.parameters}
        return {name: value for name, value in parameters.items() if value is not None}

    def parameter_arguments(self, use_sim_time: bool | None, file: Path | None = None) -> list[str]:
        """For after `--ros-args`, where a later value replaces an earlier one."""
        return [
            *_rules(self.defaults),
            *(["--params-file", str(file)] if file else []),
            *_rules(self.fixed_parameters(use_sim_time)),
        ]


def _rules(parameters: Parameters) -> list[str]:
    """ROS reads each value as YAML. JSON's quotes keep a robot called `y` from becoming true."""
    return [
        word
        for name, value in parameters.items()
        if value is not None
        for word in ("-p", f"{name}:={json.dumps(value, ensure_ascii=False, default=str)}")
    ]


def planner(site: Path, robots: Sequence[str], **parameters: object) -> NodeSpec:
    """Any executor may serve a patrol whose one robot has no name of its own."""
    names = None if tuple(robots) == (SOLE_ROBOT,) else robots
    return NodeSpec("planner", {"site": site, "robots": names, **parameters})


def executors(
    robots: Sequence[str],
    parameters: Parameters,
    defaults: Parameters | None = None,
    *,
    as_fleet: bool = False,
) -> list[NodeSpec]:
    as_fleet = as_fleet or len(robots) > 1
    return [
        NodeSpec(
            "executor", {"robot": name, **parameters}, defaults or {}, name if as_fleet else ""
        )
        for name in robots
    ]


def monitor() -> NodeSpec:
    return NodeSpec("monitor")


def simulator(
    site: Path,
    robots: Sequence[str],
    speedup: float | None,
    *,
    as_fleet: bool = False,
    **parameters: object,
) -> NodeSpec:
    """It makes the simulated time, so it must not wait for it."""
    names = robots if as_fleet or len(robots) > 1 else None
    fixed = {"use_sim_time": False, "stamped_cmd_vel": SIMULATED_BASE["stamped_cmd_vel"]}
    return NodeSpec(
        "sim_robot", {"site": site, "robots": names, "speedup": speedup, **fixed, **parameters}
    )


def script_player(site: Path, script: Path) -> NodeSpec:
    return NodeSpec("script_player", {"site": site, "script": script})


def recorder(bag: Path | None) -> NodeSpec:
    return NodeSpec("recorder", {"bag": bag})
