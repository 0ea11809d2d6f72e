"""What a user can ask of the monitor."""

from dataclasses import dataclass

from patrol_adapt.runtime.monitor.tracker import DEFAULT_PATIENCE
from patrol_adapt.runtime.parameters import parameter


@dataclass(frozen=True, kw_only=True)
class MonitorSettings:
    silence_timeout: float = parameter(
        5.0, "Wall time without a message after which a robot is silent.", unit="s", above=0
    )
    planner_timeout: float = parameter(
        5.0, "Wall time without a heartbeat after which the planner is silent.", unit="s", above=0
    )
    plan_patience: float = parameter(
        DEFAULT_PATIENCE,
        "Wall time that a change may wait for its plan before its risk is published without one.",
        unit="s",
        at_least=0,
    )
    overdue_factor: float = parameter(
        1.0, "A target is overdue after this many attack times without a visit.", above=0
    )
