"""Every argument of the launch files, declared once, and their checked values."""

import atexit
import posixpath
import shutil
import tempfile
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Protocol

from patrol_adapt.formats.fields import as_flag, as_number
from patrol_adapt.model.errors import InputError, require_positive


@dataclass(frozen=True)
class Argument:
    default: str | None  # None makes it required
    description: str


ARGUMENTS = {
    "namespace": Argument("", "Namespace of the patrol's nodes and topics."),
    "params_file": Argument("", "Parameter file for the patrol's nodes."),
    "use_sim_time": Argument("", "Take the time from /clock. Empty leaves it to the parameters."),
    "log_level": Argument("info", "One of debug, info, warn, error and fatal."),
    "record": Argument("false", "Record the patrol's topics as an MCAP bag."),
    "record_dir": Argument("", "New folder for that bag. Empty names one by the date and time."),
    "rviz": Argument("false", "Show the patrol in RViz."),
    "view": Argument("false", "Serve the operator's page, and print its address."),
    "steer": Argument("", "Let that page change the patrol. Empty leaves it to the parameters."),
    "notify": Argument("", "File with the URLs to send errors and incidents to."),
    "site": Argument(None, "Site file."),
    "strategy": Argument("", "Strategy file to start from. Empty plans one."),
    "state_file": Argument("", "Where the planner keeps its updates. Empty: under ROS_HOME."),
    "script": Argument("", "File of timed changes to play."),
    "schedule": Argument("", "File of changes that recur each week."),
    "respawn": Argument("false", "Start a planner, executor or monitor again when it dies."),
    "driver": Argument("", "cmd_vel or nav2. Empty leaves it to the parameters."),
    "odom_topic": Argument("", "The base's odometry. Empty leaves it to the parameters."),
    "cmd_vel_topic": Argument("", "The base's commands. Empty leaves it to the parameters."),
    "robots": Argument(None, "A count, or names with commas between them."),
    "station": Argument("true", "Run the planner and the monitor on this computer."),
    "executors": Argument("true", "Run the robots' executors on this computer."),
    "sim": Argument("false", "Drive the built-in simulator, on its time."),
    "speedup": Argument("", "Most simulated seconds a second. Empty leaves it to the parameters."),
    "map": Argument("", "map_server YAML file, for the page and for Gazebo's walls."),
    "gui": Argument("true", "Open Gazebo's window."),
    "lidar": Argument("false", "Give each robot a lidar, and the frames that Nav2 expects."),
    "bag": Argument(None, "Bag to play."),
    "bag_namespace": Argument("", "Namespace of the patrol in the bag. Empty finds it."),
    "rate": Argument("1", "Recorded seconds to play a second."),
    "delay": Argument("5", "Seconds for the monitor to start before the bag plays."),
}
_EVERYWHERE = (
    "namespace",
    "params_file",
    "use_sim_time",
    "log_level",
    "record",
    "record_dir",
    "rviz",
    "view",
    "steer",
    "map",
    "respawn",
)
_LOG_LEVELS = "debug", "info", "warn", "error", "fatal"


def arguments_of(*names: str, **defaults: str) -> dict[str, Argument]:
    """The arguments of every launch file, those named, and those given another default."""
    return {
        name: replace(argument, default=defaults.get(name, argument.default))
        for name, argument in ARGUMENTS.items()
        if name in (*_EVERYWHERE, *names, *defaults)
    }


class Context(Protocol):
    """The part of a LaunchContext that holds the arguments' values."""

    launch_configurations: dict[str, str]


class Values:
    """What the user gave. Each getter raises InputError for a value it cannot use."""

    def __init__(self, context: Context) -> None:
        self._given: dict[str, str] = dict(context.launch_configurations)

    def text(self, name: str) -> str:
        return self._given[name]

    def has(self, name: str) -> bool:
        """Whether this launch file has the argument."""
        return name in self._given

    def overrule(self, name: str, text: str) -> None:
        self._given[name] = text

    def flag(self, name: str) -> bool:
        return bool(self.optional_flag(name))

    def optional_flag(self, name: str) -> bool | None:
        """None for an argument that is left empty."""
        return as_flag(self.text(name), name) if self.text(name) else None

    def positive(self, name: str) -> float | None:
        if not self.text(name):
            return None
        number = as_number(self.text(name), name)
        require_positive(number, name)
        return number

    def choice(self, name: str, choices: tuple[str, ...]) -> str | None:
        if self.text(name) not in ("", *choices):
            raise InputError(f"{name} must be one of {', '.join(choices)}, not {self.text(name)!r}")
        return self.text(name) or None

    def path(self, name: str) -> Path | None:
        """A shell leaves the tilde in `site:=~/site.yaml` alone."""
        return Path(self.text(name)).expanduser().absolute() if self.text(name) else None

    def existing_path(self, name: str) -> Path | None:
        path = self.path(name)
        if path and not path.exists():
            raise InputError(f"{name}: {path} does not exist")
        return path

    def secret_path(self, name: str) -> Path | None:
        """A refusal does not repeat the value, which may be the secret itself."""
        path = self.path(name)
        if path and not path.is_file():
            raise InputError(f"{name} must name a file, with one URL on each line")
        return path

    def required_path(self, name: str) -> Path:
        if path := self.existing_path(name):
            return path
        raise InputError(f"give {name}:=PATH")

    @property
    def namespace(self) -> str:
        """Absolute, and below one that an including launch file has pushed."""
        pushed = self._given.get("ros_namespace") or ""
        return posixpath.normpath(posixpath.join("/", pushed, self.text("namespace")))

    @property
    def log_arguments(self) -> list[str]:
        return ["--log-level", self.choice("log_level", _LOG_LEVELS) or "info"]

    @cached_property
    def scratch(self) -> Path:
        """A folder for generated files, which lasts as long as the launch."""
        folder = tempfile.mkdtemp(prefix="patrol_adapt_")
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
        return Path(folder)
