"""What people call the columns of a table and the keys of a waypoint, and the units they add."""

import math
import re
import unicodedata
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from functools import lru_cache

from patrol_adapt.formats.fields import suggestion
from patrol_adapt.model.errors import InputError

LENGTHS = {"m": 1.0, "meters": 1.0, "metres": 1.0, "cm": 0.01, "mm": 0.001, "ft": 0.3048}
_TIMES = {"s": 1.0, "sec": 1.0, "seconds": 1.0, "min": 60.0, "minutes": 60.0, "ms": 0.001}
_ANGLES = dict.fromkeys(("deg", "degree", "degrees", "°"), math.pi / 180)
_ANGLES |= dict.fromkeys(("rad", "radian", "radians"), 1.0)
UNITS = {  # in metres, seconds and radians
    **dict.fromkeys(("x", "y"), LENGTHS),
    **dict.fromkeys(("attack_time", "dwell", "wait"), _TIMES),
    "yaw": _ANGLES,
    "detection": {"%": 0.01},
}

_COORDINATE = (
    "pos{0} position{0} pose{0} {0}pos {0}position {0}coord {0}coordinate poseposition{0} "
    "poseposeposition{0} map{0} goal{0}"
)
_QUATERNION = (
    "o{0} quat{0} ori{0} rot{0} orient{0} orientation{0} quaternion{0} rotation{0} "
    "poseorientation{0}"
)
_SPELLINGS = {  # beside the meaning itself
    "name": "label waypoint waypointname wp point location place",
    "id": "sourceid waypointid index",
    **{axis: _COORDINATE.format(axis) for axis in "xy"},
    "z": "",
    "latitude": "lat gpslat gpslatitude",
    "longitude": "lon long lng gpslon gpslongitude",
    "floor": "level storey floorid floorname floorno floornumber levelname map mapname mapid",
    "frame": "frameid",
    "yaw": "theta th heading angle psi posetheta poseyaw orientation rotation orientationyaw",
    **{f"q{part}": _QUATERNION.format(part) for part in "xyz"},
    "qw": _QUATERNION.format("w") + " w",
    **dict.fromkeys(("q1", "q2", "q3", "q4"), ""),  # a quaternion whose order is yet to be found
    "cost": "",
    "attack_time": "attacktime",
    "detection": "",
    "dwell": "dwelltime",
    "wait": "waittime waitingtime waitduration pause pausetime holdtime staytime stoptime",
    "charger": "ischarger charging chargingstation chargingdock chargestation chargingpoint",
    "parking": "isparking parkingspot isparkingspot",
    "kind": "type role",  # its value may be a spelling of `charger` or `parking`
}
_MEANING_BY_WORD = {
    word: key for key, words in _SPELLINGS.items() for word in [key, *words.split()]
}
_WITH_UNIT = re.compile(
    r"(.*?)(?:[(\[](.*)[)\]]|[ _/](m|cm|mm|ft|s|sec|min|ms|deg|degrees?|rad|radians?))"
)
UNUSED = "-"
ASK_FOR_COLUMNS = "say what the numbers are, as in --columns id,x,y,yaw (- skips one)"


@lru_cache(maxsize=4096)
def word_and_unit(heading: str) -> tuple[str, str]:
    """A heading's bare letters, and its unit if it gives one."""
    heading = unicodedata.normalize("NFKC", heading[:100]).casefold().strip()
    match = _WITH_UNIT.fullmatch(heading)
    words, unit = (match[1], match[2] or match[3] or "") if match else (heading, "")
    return re.sub(r"[\W_]", "", words), unit.strip()


def meaning_of(heading: str) -> str:
    """Empty if we do not know it."""
    return _MEANING_BY_WORD.get(word_and_unit(heading)[0], "")


def axes_among(meanings: Collection[str]) -> tuple[str, str] | None:
    """Those that give east and north. Metres win over degrees."""
    pairs = ("x", "y"), ("longitude", "latitude")
    return next((pair for pair in pairs if pair[0] in meanings and pair[1] in meanings), None)


@dataclass(frozen=True)
class Columns:
    """What the user has said with --columns."""

    order: tuple[str, ...] = ()  # headings for all values, in place of any that the file has
    renamed: Mapping[str, str] = field(default_factory=dict)  # by the word of the file's heading

    @staticmethod
    def parse(text: str) -> "Columns":
        """From items such as `x_mm` or `Easting=x`, with commas between."""
        items = [[part.strip() for part in item.rpartition("=")] for item in text.split(",")]
        for *_, heading in items:
            if heading != UNUSED and not meaning_of(heading):
                hint = suggestion(heading, _SPELLINGS) or f"; use {', '.join(_SPELLINGS)} or -"
                raise InputError(f"--columns: unknown meaning {heading!r}{hint}")
        order = tuple(new for _, equals, new in items if not equals)
        if order and not axes_among([*map(meaning_of, order)]):
            raise InputError("--columns must name x and y, or lat and lon")
        return Columns(order, {word_and_unit(old)[0]: new for old, equals, new in items if equals})

    def heading(self, written: str) -> str:
        by_meaning = self.renamed.get(meaning_of(written) or UNUSED, written)
        return self.renamed.get(word_and_unit(written)[0], by_meaning)

    def meaning(self, written: str) -> str:
        return meaning_of(self.heading(written))
