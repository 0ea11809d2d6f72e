"""The part of the planner's state file that holds what was learned from the drives."""

from collections.abc import Sequence
from dataclasses import replace

from patrol_adapt.formats.fields import Fields, as_flag, as_list, as_name, as_number
from patrol_adapt.formats.site_file import as_delays, delay_entries
from patrol_adapt.model.errors import InputError, require_non_negative, require_positive
from patrol_adapt.model.site import EdgeKey
from patrol_adapt.runtime.planner.drive_estimate import Drive
from patrol_adapt.runtime.planner.state import SiteLayers

_DRIVES_PER_TIME = 3  # that stand for a learned time in a file without drives


def learned_to_document(layers: SiteLayers) -> dict[str, object]:
    """Without the drives, which are many and change seldom."""
    return {
        "learned": [{"edge": key, "time": seconds} for key, seconds in layers.learned.items()],
        "learned_delays": [
            {"edge": key, "delays": delay_entries(delays)}
            for key, delays in layers.learned_delays.items()
        ],
        "learned_turn_time": layers.learned_turn_time,
    }


def drives_to_document(drives: Sequence[Drive]) -> object:
    """A list of origin, destination, seconds, whether it turned back, and stamp for each."""
    return [[*drive.edge, *drive[1:]] for drive in drives]


def with_learned(layers: SiteLayers, fields: Fields, stamp: float) -> SiteLayers:
    """The layers with what the state file's top level says. `stamp` is its revision's."""
    entries = [Fields(entry, "learned") for entry in fields.required("learned", as_list)]
    times = {each.required("edge", as_edge): each.required("time", as_number) for each in entries}
    delays = {
        each.required("edge", as_edge): each.required("delays", as_delays)
        for each in fields.entries("learned_delays")
    }
    drives = [Drive(key, time, stamp=stamp) for key, time in times.items()] * _DRIVES_PER_TIME
    if "drives" in fields.mapping:
        drives = list(map(_as_drive, fields.required("drives", as_list)))
    turn_time = fields.optional("learned_turn_time", as_number, 0.0)
    require_non_negative(turn_time, "learned_turn_time")
    return replace(
        layers,
        learned=times,
        learned_delays=delays,
        learned_turn_time=turn_time,
        drives=tuple(drives),
    )


def as_edge(value: object, what: str) -> EdgeKey:
    """From a list of two names."""
    ends = as_list(value, what)
    if len(ends) != 2:
        raise InputError(f"{what}: an edge must be [origin, destination]")
    return as_name(ends[0], what), as_name(ends[1], what)


def _as_drive(value: object) -> Drive:
    parts = as_list(value, "a drive")
    if len(parts) != 5:
        raise InputError("a drive must be [origin, destination, seconds, turned back, stamp]")
    seconds, stamp = as_number(parts[2], "a drive's time"), as_number(parts[4], "a drive's stamp")
    require_positive(seconds, "a drive's time")
    return Drive(as_edge(parts[:2], "a drive"), seconds, as_flag(parts[3], "a turn"), stamp)
