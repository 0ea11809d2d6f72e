"""The planner's state file: JSON that a restarted planner carries on from."""

import fcntl
import json
import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from patrol_adapt.formats.announced import (
    announced_to_document,
    orders_to_document,
    read_orders,
    with_announced,
)
from patrol_adapt.formats.atomic import write_atomically
from patrol_adapt.formats.fields import (
    Fields,
    as_flag,
    as_integer,
    as_list,
    as_mapping,
    as_name,
    as_number,
)
from patrol_adapt.formats.json_text import parse_json
from patrol_adapt.formats.learned import (
    as_edge,
    drives_to_document,
    learned_to_document,
    with_learned,
)
from patrol_adapt.formats.remembering import remembering
from patrol_adapt.formats.site_file import site_from_document, site_to_document
from patrol_adapt.formats.strategy_file import (
    STRATEGY_VERSION,
    patrol_from_document,
    strategy_members,
)
from patrol_adapt.formats.text import errors_in, read_text
from patrol_adapt.model.differences import is_same_site
from patrol_adapt.model.errors import InputError, require_non_negative, require_positive
from patrol_adapt.model.site import EdgeKey, Site
from patrol_adapt.model.strategy import Fleet, Strategy, as_fleet
from patrol_adapt.runtime.planner.issued_plans import IssuedPlan
from patrol_adapt.runtime.planner.state import PlannerState, SiteLayers
from patrol_adapt.runtime.records import PlanRecord, SiteRevision

STATE_VERSION = 1
_FORMAT = "patrol_adapt planner state"
_PLAN_NUMBERS = (
    *("kappa", "stamp", "protection", "exposure"),
    *("peak_exposure", "expected_switch_time", "planning_time"),
)
_SITE_KEYS = "name", "frame", "tick", "speed", "delays", "turn_time", "visit_every"
_WAY_OUT = "move the state file away to start afresh, without the updates it holds"


class StateFile:
    """Holds the file against other planners until it is closed."""

    def __init__(self, path: str | Path) -> None:
        self.path = Path(path)
        self._site_text = remembering(_site_text)
        self._strategy_text = remembering(_strategy_text)
        self._drives: tuple[object, str] = None, ""  # the last that were saved, and their text
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            self._lock = Path(f"{os.path.realpath(path)}.lock").open("w")  # noqa: SIM115
        except OSError as error:
            raise InputError(f"{path}: cannot write there: {error.strerror}") from None
        try:
            fcntl.flock(self._lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            self.close()
            raise InputError(f"{path}: another planner is using this state file") from None

    def close(self) -> None:
        """Lets another planner use the file."""
        self._lock.close()

    def load(self, site: Site) -> PlannerState | None:
        """None when there is no file yet. `site` is the site file as it is now."""
        if not self.path.exists():
            return None
        state = load_state(self.path)
        if not is_saved_for(state, site):
            difference = _difference(state.original, _with_tick_of(state, site))
            raise InputError(
                f"{self.path}: the site file has changed since this state was saved "
                f"({difference}); restore the site file, or {_WAY_OUT}"
            )
        return state

    def save(self, state: PlannerState) -> None:
        """Most of the file is the same from one save to the next, so its text is reused."""
        if self._drives[0] is not state.layers.drives:
            self._drives = state.layers.drives, json.dumps(drives_to_document(state.layers.drives))
        plans = [piece for plan in state.plans for piece in (",\n", *self._plan_pieces(plan))]
        members = {
            "original_site": [self._site_text(state.original)],
            "declared_site": [self._site_text(state.layers.declared)],
            "given_site": [self._site_text(state.layers.given) if state.layers.given else "null"],
            "drives": [self._drives[1]],
            "plans": ["[", *plans[1:], "]"],
        }
        write_atomically(self.path, "".join([*_object_pieces(_summary(state), members), "\n"]))

    def _plan_pieces(self, plan: IssuedPlan) -> list[str]:
        members = {
            "site": [self._site_text(plan.site)],
            "strategies": self._fleet_pieces(plan.record.fleet),
        }
        return _object_pieces(_plan_summary(plan.record), members)

    def _fleet_pieces(self, fleet: Fleet) -> list[str]:
        robots = {robot: [self._strategy_text(own)] for robot, own in fleet.items()}
        return _object_pieces({"version": STRATEGY_VERSION}, {"robots": _object_pieces({}, robots)})


def _object_pieces(values: Mapping[str, object], written: Mapping[str, list[str]]) -> list[str]:
    """A JSON object, of which some members are JSON already. In pieces, as copying takes long."""
    members = {**{key: [json.dumps(value)] for key, value in values.items()}, **written}
    pieces = [
        piece for key, own in members.items() for piece in (",\n", f"{json.dumps(key)}: ", *own)
    ]
    return ["{\n", *pieces[1:], "\n}"]


def is_saved_for(state: PlannerState, site: Site) -> bool:
    """Whether the site file is as when the patrol began, or as the last site that it was given."""
    given = state.layers.given
    return state.original == _with_tick_of(state, site) or bool(given and is_same_site(given, site))


def _with_tick_of(state: PlannerState, site: Site) -> Site:
    """The stored plans keep their tick, however it would be chosen now."""
    return replace(site, tick=max(site.tick, state.original.tick)) if site.is_tick_chosen else site


def load_state(path: str | Path) -> PlannerState:
    """Reads a state file without locking it or comparing it with the site file."""
    with errors_in(path):
        try:
            fields = Fields(parse_json(read_text(path)))
        except InputError as error:
            raise _damaged(error) from None
        if fields.mapping.get("format") != _FORMAT:
            raise InputError("this is not a planner's state file; give `state_file` another path")
        fields.check_version(STATE_VERSION)
        try:
            return _read_state(fields)
        except InputError as error:
            raise _damaged(error) from None


def _damaged(error: InputError) -> InputError:
    return InputError(f"the state file is damaged ({error}); restore it, or {_WAY_OUT}")


def _difference(old: Site, new: Site) -> str:
    if waypoints := set(old.waypoints) ^ set(new.waypoints):
        return f"waypoint {min(waypoint.name for waypoint in waypoints)!r} differs"
    if targets := set(old.other_targets) ^ set(new.other_targets):
        return f"target {min(target.name for target in targets)!r} differs"
    if edges := set(old.edges) ^ set(new.edges):
        return f"{min(map(str, edges))} differs"
    keys = [key for key in _SITE_KEYS if vars(old)[key] != vars(new)[key]]
    return f"its {keys[0] if keys else 'order'} differs"


def _summary(state: PlannerState) -> dict[str, object]:
    current, layers = state.current, state.layers
    return {
        "format": _FORMAT,
        "version": STATE_VERSION,
        "patrol_id": current.patrol_id,
        "revision": current.revision,
        "stamp": current.stamp,
        "cause": current.cause,
        "blocked": sorted(layers.blocked),
        "obstructed": sorted(layers.obstructed),
        **learned_to_document(layers),
        "opened": [{"edge": key, "revision": number} for key, number in layers.opened.items()],
        **announced_to_document(layers),
        "orders": orders_to_document(state.orders),
    }


def _site_text(site: Site) -> str:
    return json.dumps(site_to_document(site))


def _strategy_text(strategy: Strategy) -> str:
    return json.dumps(strategy_members(strategy))


def _plan_summary(record: PlanRecord) -> dict[str, object]:
    return {
        "id": record.plan_id,
        "site_revision": record.site_revision,
        "is_bridge": record.is_bridge,
        **{key: float(getattr(record, key)) for key in _PLAN_NUMBERS},
        "lost_targets": dict(record.lost_targets),
    }


def _read_state(fields: Fields) -> PlannerState:
    declared = fields.required("declared_site", _as_site)
    opened = [Fields(entry, "opened") for entry in fields.optional("opened", as_list, [])]
    layers = SiteLayers(
        declared,
        fields.required("blocked", _as_edges),
        fields.required("obstructed", _as_edges),
        given=fields.optional("given_site", _as_site, None),
        opened={
            each.required("edge", as_edge): each.required("revision", _as_count) for each in opened
        },
    )
    layers = with_announced(layers, fields)
    layers = with_learned(layers, fields, fields.required("stamp", _as_amount))
    for key in (*layers.blocked, *layers.obstructed, *layers.learned, *layers.learned_delays):
        if key not in declared.edge_by_key:
            raise InputError(f"the site has no edge {key[0]!r} -> {key[1]!r}")
    current = SiteRevision(
        site=layers.site,
        patrol_id=fields.required("patrol_id", as_name),
        revision=fields.required("revision", _as_count),
        stamp=fields.required("stamp", _as_amount),
        cause=fields.required("cause", _as_prose),
    )
    entries = enumerate(fields.required("plans", as_list), start=1)
    plans = [_read_plan(Fields(entry, f"plans entry {n}"), current) for n, entry in entries]
    original = fields.required("original_site", _as_site)
    return PlannerState(original, layers, current, tuple(plans), read_orders(fields))


def _read_plan(fields: Fields, current: SiteRevision) -> IssuedPlan:
    lost = fields.required("lost_targets", as_mapping)
    strategies = fields.required("strategies", as_mapping)
    with errors_in(fields.place):
        fleet = as_fleet(patrol_from_document(strategies, current.site))
    record = PlanRecord(
        fleet=fleet,
        patrol_id=current.patrol_id,
        plan_id=fields.required("id", _as_count),
        site_revision=fields.required("site_revision", _as_count),
        is_bridge=fields.required("is_bridge", as_flag),
        lost_targets={name: _as_prose(why, "lost_targets") for name, why in lost.items()},
        **{key: fields.required(key, as_number) for key in _PLAN_NUMBERS},
    )
    if record.site_revision > current.revision:
        raise fields.error(f"it is for revision {record.site_revision} of {current.revision}")
    require_non_negative(record.stamp, f"{fields.place}: stamp")
    return IssuedPlan(record, fields.required("site", _as_site))


def _as_site(value: object, what: str) -> Site:
    with errors_in(what):
        return site_from_document(value)


def _as_edges(value: object, what: str) -> frozenset[EdgeKey]:
    return frozenset(as_edge(entry, what) for entry in as_list(value, what))


def _as_count(value: object, what: str) -> int:
    require_positive(as_integer(value, what), what)
    return as_integer(value, what)


def _as_amount(value: object, what: str) -> float:
    require_non_negative(as_number(value, what), what)
    return as_number(value, what)


def _as_prose(value: object, what: str) -> str:
    """Any text at all, since an update's source ends up in it."""
    if not isinstance(value, str):
        raise InputError(f"{what} must be text")
    return value
