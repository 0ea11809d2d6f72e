"""What a rehearsal is of."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from patrol_adapt.model.schedule import Schedule
from patrol_adapt.model.script import TimedChange
from patrol_adapt.model.site import Site
from patrol_adapt.model.strategy import SOLE_ROBOT, Fleet, Strategy
from patrol_adapt.runtime.executor.settings import ExecutorSettings, LidarSettings, MotionLimits
from patrol_adapt.runtime.monitor.settings import MonitorSettings
from patrol_adapt.runtime.planner.optimiser import LikelyUpdate
from patrol_adapt.runtime.planner.settings import PlannerSettings
from patrol_adapt.sim.rehearsal.mishaps import Mishaps
from patrol_adapt.sim.settings import SimulatorSettings

HOUR = 3600.0  # s
MONDAY_NIGHT = 1_704_146_400.0  # 1 January 2024, 22:00 UTC


@dataclass(frozen=True, kw_only=True)
class RobotSettings(ExecutorSettings, MotionLimits, LidarSettings):
    """The executor's, with those that give the robot's size and how quickly it turns."""


@dataclass(frozen=True, kw_only=True)
class Night:
    """With the same seed, it repeats exactly."""

    site: Site
    robots: Sequence[str] = (SOLE_ROBOT,)
    seconds: float = 8 * HOUR
    start: float = MONDAY_NIGHT  # s of ROS time
    seed: int = 0
    mishaps: Mishaps | None = None
    script: Sequence[TimedChange] = ()
    schedule: Schedule | None = None
    patrol: Strategy | Fleet | None = None  # to start from
    likely: Sequence[LikelyUpdate] = ()
    planner: PlannerSettings = field(default_factory=PlannerSettings)
    monitor: MonitorSettings = field(default_factory=MonitorSettings)
    simulator: SimulatorSettings = field(default_factory=SimulatorSettings)
    executors: Mapping[str, RobotSettings] = field(default_factory=dict)  # by robot
