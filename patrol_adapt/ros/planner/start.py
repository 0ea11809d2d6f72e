"""What the planner node starts from: its site, strategy and state files."""

from dataclasses import dataclass, replace
from pathlib import Path

from patrol_adapt.formats.site_file import load_site
from patrol_adapt.formats.state_file import StateFile
from patrol_adapt.formats.strategy_file import load_patrol
from patrol_adapt.model.errors import InputError
from patrol_adapt.model.strategy import Fleet, Strategy
from patrol_adapt.ros.planner.parameters import PlannerParameters
from patrol_adapt.runtime.planner.state import PlannerState, fresh_state


@dataclass(frozen=True)
class Start:
    """The content of the planner's files."""

    parameters: PlannerParameters  # with the robots of a fleet file filled in
    state: PlannerState
    state_file: StateFile | None
    patrol: Strategy | Fleet | None


def read_start(parameters: PlannerParameters, now: float) -> Start:
    """Reads and checks the files that the parameters name."""
    if not parameters.site:
        raise InputError("the parameter 'site' must name a site file")
    site = load_site(Path(parameters.site).expanduser())
    patrol = None
    if parameters.strategy:
        patrol = load_patrol(Path(parameters.strategy).expanduser(), site)
        if not isinstance(patrol, Strategy):
            parameters = replace(parameters, robots=_robots(patrol, parameters))
    file = StateFile(Path(parameters.state_file).expanduser()) if parameters.state_file else None
    saved = file.load(site) if file else None
    state = _resumed(saved, parameters, now) if saved else fresh_state(site, now)
    return Start(parameters, state, file, patrol)


def _robots(fleet: Fleet, parameters: PlannerParameters) -> tuple[str, ...]:
    robots = parameters.robots or tuple(fleet)
    if not fleet or not set(fleet) <= set(robots):
        raise InputError(
            f"{parameters.strategy}: it is for the robots {list(fleet)}, "
            f"but the parameter 'robots' is {list(parameters.robots)}"
        )
    return robots


def _resumed(state: PlannerState, parameters: PlannerParameters, now: float) -> PlannerState:
    """Drops what came from a source that is now turned off, since nothing else would undo it."""
    layers = state.layers
    if not parameters.map_topic:
        layers = replace(layers, obstructed=frozenset())
    if not parameters.learn_travel_times:
        layers = replace(layers, learned={})
    return replace(state, layers=layers, current=state.current.revised(layers.site, "restart", now))
