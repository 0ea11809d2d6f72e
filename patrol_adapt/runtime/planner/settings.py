"""What a user can ask of the running planner."""

from collections import Counter
from dataclasses import dataclass

from patrol_adapt.model import limits
from patrol_adapt.model.errors import InputError
from patrol_adapt.planning.settings import DEFAULT_ADAPT_BUDGET, DEFAULT_NOTICE_BUDGET, Settings
from patrol_adapt.runtime.parameters import parameter


@dataclass(frozen=True, kw_only=True)
class PlannerSettings:
    robots: tuple[str, ...] = parameter(
        (), "The fleet's names. Empty: those of the strategy file, or else one robot of any name."
    )
    plan_budget: float = parameter(5.0, "Wall time for the very first plan.", unit="s", above=0)
    quick_budget: float = parameter(
        0.3, "Wall time for the first answer to a change.", unit="s", above=0
    )
    improve_budget: float = parameter(
        DEFAULT_ADAPT_BUDGET,
        "Wall time for each later improvement. 0 turns improving off.",
        unit="s",
        at_least=0,
    )
    notice_budget: float = parameter(
        DEFAULT_NOTICE_BUDGET,
        "Most wall time for preparing an announced change. 0: answer it only when it comes.",
        unit="s",
        at_least=0,
    )
    use_idle_time: bool = parameter(
        True,
        "Improve the plan and prepare answers while no change waits. This takes a core at low "
        "priority for up to an hour after each change, which a robot on battery may not want to "
        "spare.",
    )
    max_plan_delay: float = parameter(
        0.5,
        "Wall time after which further updates no longer interrupt the answer to a change.",
        unit="s",
        at_least=0,
    )
    min_gain: float = parameter(
        0.005,
        "Least gain, as a share of the highest cost, for which the plan in use is replaced.",
        at_least=0,
        at_most=1,
    )
    steps: int = parameter(
        -1, "Work for each job in place of the budgets, as in `--steps`. -1: none.", at_least=-1
    )
    seed: int = parameter(-1, "Seed of the optimiser. -1: a new one each time.", at_least=-1)
    threads: int = parameter(1, "Cores that planning may use. 0: all.", at_least=0)
    memory: int = parameter(
        0, "Most memory elements at a waypoint. 0: chosen.", at_least=0, at_most=limits.MAX_MEMORY
    )
    kappa: float = parameter(
        0.0, "Chance of switching at each arrival. 0: chosen per switch.", at_least=0, at_most=1
    )
    max_switch_time: float = parameter(
        0.0, "Limit on the expected time until a switch. 0: chosen.", unit="s", at_least=0
    )
    bridge: bool = parameter(Settings.bridge, "Switch by way of a bridge when that is safer.")
    silence_timeout: float = parameter(
        5.0,
        "Time for which a robot may stand or be unheard, before the planner weighs handing its "
        "targets over.",
        unit="s",
        above=0,
    )
    blocked_retry_time: float = parameter(
        120.0,
        "ROS time until an edge that was found blocked or obstructed is tried again.",
        unit="s",
        above=0,
    )
    learn_travel_times: bool = parameter(True, "Re-time edges on which robots keep being late.")
    map_clearance: float = parameter(
        0.2, "Room that an edge needs on either side in the live map.", unit="m", at_least=0
    )
    map_close_time: float = parameter(
        5.0, "ROS time that an obstacle must stay to close an edge.", unit="s", at_least=0
    )
    map_reopen_time: float = parameter(
        10.0, "ROS time that an edge must stay clear to open again.", unit="s", at_least=0
    )
    map_look_range: float = parameter(
        2.0,
        "How near a robot must be for the live map to show that an obstacle has gone. "
        "0: believe the map everywhere, as for one that does not come from the robots' sensors.",
        unit="m",
        at_least=0,
    )

    def __post_init__(self) -> None:
        for name, count in Counter(self.robots).items():
            if not name or count > 1:
                raise InputError(f"parameter 'robots': the name {name!r} is empty or given twice")
