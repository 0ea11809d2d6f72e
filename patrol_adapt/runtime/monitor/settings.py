"""What a user can ask of the monitor."""

from dataclasses import dataclass

from patrol_adapt.runtime.monitor.tracker import DEFAULT_PATIENCE, DEFAULT_TIMEOUT
from patrol_adapt.runtime.parameters import parameter


@dataclass(frozen=True, kw_only=True)
class MonitorSettings:
    silence_timeout: float = parameter(
        DEFAULT_TIMEOUT,
        "Time for which a robot may stand or be unheard before that is an alarm. The figures "
        "count the time that it loses from the start.",
        unit="s",
        above=0,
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
        1.0, "Fewest attack times without a visit for a target to be overdue.", above=0
    )
