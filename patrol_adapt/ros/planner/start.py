"""What the planner node starts from: its site, strategy and state files."""

import shutil
import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from patrol_adapt.formats.likely_file import load_likely
from patrol_adapt.formats.schedule_file import load_schedule
from patrol_adapt.formats.site_file import load_site
from patrol_adapt.formats.state_file import StateFile, is_saved_for, load_state
from patrol_adapt.formats.strategy_file import load_patrol
from patrol_adapt.model.differences import cost_differences, edge_differences
from patrol_adapt.model.errors import InputError
from patrol_adapt.model.schedule import Schedule
from patrol_adapt.model.site import Site
from patrol_adapt.model.strategy import Fleet, Strategy
from patrol_adapt.planning.foresight.outlook import check_likely
from patrol_adapt.ros.planner.parameters import AUTO, PlannerParameters
from patrol_adapt.ros.planner.state_path import default_state_path
from patrol_adapt.runtime.planner.agenda import with_pending
from patrol_adapt.runtime.planner.new_site import on_new_site
from patrol_adapt.runtime.planner.optimiser import LikelyUpdate
from patrol_adapt.runtime.planner.state import PlannerState, fresh_state


@dataclass(frozen=True)
class Start:
    """The content of the planner's files."""

    parameters: PlannerParameters  # with the robots of a fleet file filled in
    state: PlannerState
    state_file: StateFile | None
    patrol: Strategy | Fleet | None
    warning: str = ""
    schedule: Schedule | None = None
    likely: tuple[LikelyUpdate, ...] = ()


def read_start(parameters: PlannerParameters, now: float, namespace: str | None = None) -> Start:
    """Reads and checks the files that the parameters name.

    A planner on the wall clock gives its `namespace`, and keeps its state by default.
    """
    if not parameters.site:
        raise InputError("the parameter 'site' must name a site file")
    site = load_site(Path(parameters.site).expanduser())
    if parameters.default_state_file == AUTO:
        path = "" if namespace is None else str(default_state_path(site, namespace))
        parameters = replace(parameters, default_state_file=path)
    schedule = None
    if parameters.schedule:
        schedule = load_schedule(Path(parameters.schedule).expanduser(), site)
    likely = tuple(_likely_updates(parameters.likely, site))
    return replace(_start_on(site, parameters, now), schedule=schedule, likely=likely)


def _likely_updates(entries: Sequence[str], site: Site) -> Iterator[LikelyUpdate]:
    changes = []
    for entry in entries:
        path, _, chance = entry.strip().rpartition(" ")
        if not path:
            raise InputError(f"parameter 'likely': {entry!r} must be such as 'closed.yaml 0.25'")
        changes.append(likely := load_likely(Path(path.strip()).expanduser(), chance, site))
        edges, costs = edge_differences(site, likely.site), cost_differences(site, likely.site)
        if not (edges or costs):
            raise InputError(f"{path}: no cost, travel time or closure differs from the site's")
        yield LikelyUpdate(edges, costs, likely.chance)
    check_likely(site, changes)


def _start_on(site: Site, parameters: PlannerParameters, now: float) -> Start:
    patrol = None
    if parameters.strategy:
        patrol = load_patrol(Path(parameters.strategy).expanduser(), site)
        if not isinstance(patrol, Strategy):
            parameters = replace(parameters, robots=_robots(patrol, parameters))
    path = parameters.state_file or parameters.default_state_file
    file = StateFile(Path(path).expanduser()) if path else None
    if not file or not file.path.exists():
        return Start(parameters, fresh_state(site, now), file, patrol)
    saved = file.load(site) if parameters.state_file else load_state(file.path)
    assert saved is not None
    warning, orders = "", saved.orders
    if not is_saved_for(saved, site):
        saved, warning = _with_updates_of(saved, site, now), _keep_copy(file.path)
    elif patrol and not parameters.state_file:
        saved = _without_plans(saved, now)
    resumed = _resumed(replace(saved, orders=orders), parameters, now)
    return Start(parameters, resumed, file, patrol, warning)


def _with_updates_of(saved: PlannerState, site: Site, now: float) -> PlannerState:
    layers = on_new_site(saved.layers, saved.layers.given or saved.original, site)
    layers = replace(layers, given=None, opened={})
    for update in saved.layers.pending:
        with suppress(InputError):
            layers = with_pending(layers, update)
    return replace(fresh_state(layers.site, now), original=site, layers=layers)


def _without_plans(saved: PlannerState, now: float) -> PlannerState:
    """A new patrol on the site as it was left, so that the strategy file comes into use."""
    layers = replace(saved.layers, opened={})
    return replace(fresh_state(layers.site, now), original=saved.original, layers=layers)


def _keep_copy(path: Path) -> str:
    """Returns what to tell the operator."""
    copy = path.with_suffix(f".{time.strftime('%Y%m%d-%H%M%S')}.json")
    try:
        shutil.copyfile(path, copy)
    except OSError as error:
        raise InputError(f"{copy}: cannot write there: {error.strerror}") from None
    return (
        "The site file has changed. The updates that still fit stay in force, "
        f"and {copy} has the state as it was"
    )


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
        layers = replace(layers, learned={}, learned_delays={}, learned_turn_time=0.0)
    return replace(state, layers=layers, current=state.current.revised(layers.site, "restart", now))
