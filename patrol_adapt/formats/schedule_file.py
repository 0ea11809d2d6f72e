"""The YAML file of changes that recur each week."""

import re
import reprlib
from collections import Counter
from datetime import tzinfo
from pathlib import Path
from zoneinfo import ZoneInfo, available_timezones

from patrol_adapt.formats.fields import Fields, as_flag, as_list, as_name, as_text, suggestion
from patrol_adapt.formats.script_file import read_costs, read_edge_changes
from patrol_adapt.formats.text import errors_in, read_text
from patrol_adapt.formats.yaml_text import parse_yaml
from patrol_adapt.model.changes import EdgeAction
from patrol_adapt.model.errors import InputError
from patrol_adapt.model.schedule import DAY, DAY_NAMES, Period, Schedule, with_periods
from patrol_adapt.model.site import Site

VERSION = 1
MAX_PERIODS = 100  # every robot is sent a week of their beginnings and ends
_GROUPS = {"daily": range(7), "weekdays": range(5), "weekends": range(5, 7)}
_GROUPS |= {"every day": _GROUPS["daily"], "weekend": _GROUPS["weekends"]}
_CLOCK = re.compile(r"([0-9]{1,2})(?::([0-5][0-9])(?::([0-5][0-9]))?)? ?(?:([ap])\.?m\.?)?")


def load_schedule(path: str | Path, site: Site) -> Schedule:
    """Each period is tried on the site."""
    with errors_in(path):
        fields = Fields(parse_yaml(read_text(path)))
        fields.check_version(VERSION)
        fields.allow_only(("version", "timezone", "changes"))
        entries = fields.required("changes", as_list)
        if len(entries) > MAX_PERIODS:
            raise InputError(f"{len(entries)} changes is past the limit of {MAX_PERIODS}")
        periods = [
            _period(Fields(entry, f"change {number}"), f"change {number}", site)
            for number, entry in enumerate(entries, 1)
        ]
        for period, count in Counter(periods).items():
            if count > 1:
                raise InputError(f"{period.name!r} is listed {count} times")
        return Schedule(tuple(periods), fields.optional("timezone", _as_zone, None))


def _period(entry: Fields, unnamed: str, site: Site) -> Period:
    if "add" in entry.mapping:
        raise entry.error("a schedule adds no edge; list it in the site as closed, and `open` it")
    entry.allow_only(("days", "from", "to", "note", "costs", "close", "open", "retime", "duty"))
    days = entry.required("days", _as_days)
    begin, end = entry.required("from", _as_clock), entry.required("to", _as_clock)
    name = entry.optional("note", as_text, "") or unnamed
    edges, costs = read_edge_changes(entry, unnamed), read_costs(entry)
    is_off_duty = "duty" in entry.mapping
    if is_off_duty and entry.required("duty", as_flag):
        raise entry.error("robots are on duty unless a period has `duty: off`; list those times")
    with errors_in(entry.place):
        period = Period(name, days, begin, end, edges, costs, is_off_duty)
        with_periods(site, [period])
        for change in edges:
            # Otherwise the period could undo an operator's closure.
            if change.action is EdgeAction.OPEN and any(site.is_open(*k) for k in change.keys):
                raise InputError(
                    f"the edge {change.origin!r} -> {change.destination!r}, or its opposite, is "
                    "open anyway; `open` is for edges that the site file has closed"
                )
    return period


def _as_days(value: object, what: str) -> frozenset[int]:
    items = value if isinstance(value, list) else [value]
    words = [word.strip() for item in items for word in as_name(item, what).lower().split(",")]
    days: set[int] = set()
    for word in words:
        ends = re.split(r"\s*[-–—]\s*|\s+to\s+", word, maxsplit=1)
        if word in _GROUPS:
            days.update(_GROUPS[word])
        else:
            first, last = _day(ends[0], what), _day(ends[-1], what)
            days.update((first + step) % 7 for step in range((last - first) % 7 + 1))
    return frozenset(days)


def _day(word: str, what: str) -> int:
    for number, name in enumerate(DAY_NAMES):
        if len(word) >= 3 and f"{name}s".startswith(word.rstrip(".")):
            return number
    advice = suggestion(word, [*DAY_NAMES, *_GROUPS])
    advice = advice or "; write such as mon, mon-fri, weekdays, weekends or daily"
    raise InputError(f"{what}: {reprlib.repr(word)} is no day{advice}")


def _as_clock(value: object, what: str) -> int:
    """Seconds after midnight."""
    text = " ".join(as_text(value, what).lower().split())
    found = _CLOCK.fullmatch({"midnight": "0:00", "noon": "12:00"}.get(text, text))
    if found and (found[2] or found[4]):  # a bare number could be hours or seconds
        hours, minutes, seconds = (int(part or 0) for part in found.groups()[:3])
        if not found[4] or 1 <= hours <= 12:
            hours = hours % 12 + 12 * (found[4] == "p") if found[4] else hours
            if (total := 3600 * hours + 60 * minutes + seconds) <= DAY:
                return total
    raise InputError(f"{what} must be a time of day such as 22:00, not {reprlib.repr(value)}")


def _as_zone(value: object, what: str) -> tzinfo:
    name = as_name(value, what).strip()
    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        known = available_timezones()
    advice = suggestion(name, known) or "; write such as Europe/Prague"
    raise InputError(
        f"{what}: there is no time zone {reprlib.repr(name)}"
        + (advice if known else "; install the package tzdata")
    )
