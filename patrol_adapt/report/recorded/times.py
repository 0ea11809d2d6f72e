"""How a stamp is written for people, and read from them. The page writes them alike."""

import re
from datetime import datetime

from patrol_adapt.model.errors import InputError

_FIRST_DATE = 1e9  # s; an earlier stamp is simulated time, which starts at 0
_SINCE_START = re.compile(r"\+?(\d{1,5}):([0-5]\d):([0-5]\d)", re.ASCII)


def is_dated(stamp: float) -> bool:
    return stamp >= _FIRST_DATE


def local(stamp: float) -> datetime:
    return datetime.fromtimestamp(stamp).astimezone()


def clock_time(stamp: float, *, with_day: bool = False) -> str:
    """By this computer's time zone. Simulated time has a plus, unlike a time of day."""
    if is_dated(stamp):
        return f"{local(stamp):{'%a %d %b, ' * with_day}%H:%M:%S}"
    minutes, seconds = divmod(int(max(stamp, 0)), 60)
    return f"+{minutes // 60}:{minutes % 60:02}:{seconds:02}"


def read_time(text: str, what: str) -> float:
    if text.startswith("+") and (found := _SINCE_START.fullmatch(text)):
        return float(3600 * int(found[1]) + 60 * int(found[2]) + int(found[3]))
    if re.fullmatch(r"\d{1,10}(\.\d*)?", text, re.ASCII):
        return float(text)
    try:
        return datetime.fromisoformat(re.sub("Z$", "+00:00", text)).timestamp()
    except (ValueError, OverflowError):
        raise InputError(
            f"{what} must be a local date and time such as '2027-01-31 22:00', a simulated time "
            f"such as +0:13:45, or seconds of ROS time, not {text!r}"
        ) from None
