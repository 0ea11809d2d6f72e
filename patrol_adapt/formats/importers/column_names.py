"""What people call the columns of a table and the keys of a waypoint, and the units they add."""

import math
import re
import unicodedata

LENGTHS = {"m": 1.0, "meters": 1.0, "metres": 1.0, "cm": 0.01, "mm": 0.001, "ft": 0.3048}
_TIMES = {"s": 1.0, "sec": 1.0, "seconds": 1.0, "min": 60.0, "minutes": 60.0, "ms": 0.001}
_ANGLES = dict.fromkeys(("deg", "degree", "degrees", "°"), math.pi / 180)
_ANGLES |= dict.fromkeys(("rad", "radian", "radians"), 1.0)
UNITS = {  # in metres, seconds and radians
    "x": LENGTHS,
    "y": LENGTHS,
    "yaw": _ANGLES,
    "attack_time": _TIMES,
    "dwell": _TIMES,
    "wait": _TIMES,
    "detection": {"%": 0.01},
}

_COORDINATE = "{0} pos{0} position{0} pose{0} {0}pos {0}position {0}coord {0}coordinate"
_IN_A_MESSAGE = " poseposition{0} poseposeposition{0} map{0} goal{0}"
_QUATERNION = (
    "q{0} o{0} quat{0} ori{0} rot{0} orient{0} orientation{0} quaternion{0} rotation{0} "
    "poseorientation{0}"
)
_SPELLINGS = {
    "name": "name label waypoint waypointname wp point location place",
    "id": "id sourceid waypointid index",
    **{axis: (_COORDINATE + _IN_A_MESSAGE).format(axis) for axis in "xy"},
    "z": "z",
    "latitude": "latitude lat gpslat gpslatitude",
    "longitude": "longitude lon long lng gpslon gpslongitude",
    "yaw": "yaw theta th heading angle psi posetheta poseyaw orientation rotation orientationyaw",
    **{f"q{part}": _QUATERNION.format(part) for part in "xyzw"},
    "cost": "cost",
    "attack_time": "attacktime",
    "detection": "detection",
    "dwell": "dwell dwelltime",
    "wait": "wait waittime waitingtime waitduration pause pausetime holdtime staytime stoptime",
}
_COLUMN_BY_WORD = {word: key for key, words in _SPELLINGS.items() for word in words.split()}
_COLUMN_BY_WORD["w"] = "qw"
_WITH_UNIT = re.compile(
    r"(.*?)(?:[(\[](.*)[)\]]|[ _/](m|cm|mm|ft|s|sec|min|ms|deg|degrees?|rad|radians?))"
)


def word_and_unit(heading: str) -> tuple[str, str]:
    """A heading's bare letters, and its unit if it gives one."""
    heading = unicodedata.normalize("NFKC", heading[:100]).casefold().strip()
    match = _WITH_UNIT.fullmatch(heading)
    words, unit = (match[1], match[2] or match[3] or "") if match else (heading, "")
    return re.sub(r"[\W_]", "", words), unit.strip()


def column_of(heading: str) -> str | None:
    """Our name for a column, or None if we do not know it."""
    return _COLUMN_BY_WORD.get(word_and_unit(heading)[0])
