"""Typed values out of parsed documents, with a one-line reason for each refusal."""

import difflib
import math
import re
import reprlib
import unicodedata
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import TypeVar

from patrol_adapt.formats.yaml_text import NO_BREAK_SPACE, LocatedMapping
from patrol_adapt.model.errors import InputError
from patrol_adapt.model.site import Point

Value = TypeVar("Value")
Default = TypeVar("Default")
Converter = Callable[[object, str], Value]  # takes a raw value and what to call it in a message

_NUMBER = re.compile(r"[+-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][+-]?[0-9]+)?")
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_NULLS = ("~", "null", "Null", "NULL")
_FLAGS = dict.fromkeys(("true", "yes", "on", "y", "1"), True) | dict.fromkeys(
    ("false", "no", "off", "n", "0"), False
)
_LARGEST_NUMBER = 1e15  # keeps sums and squares finite, and whole numbers exact


def _refusal(value: object, what: str, wanted: str, hint: str = "") -> InputError:
    shown = "nothing" if value is None else reprlib.repr(value)
    if isinstance(value, Mapping):
        shown = "a mapping"
    elif isinstance(value, list):
        shown = reprlib.repr(list(value))
    return InputError(f"{what} must be {wanted}, not {shown}{hint}")


def is_number(value: object) -> bool:
    """Whether it is a number, or text that spells one."""
    if isinstance(value, str):
        return _NUMBER.fullmatch(value.strip().replace("−", "-")) is not None
    return isinstance(value, int | float) and not isinstance(value, bool)


def as_number(value: object, what: str) -> float:
    """A finite number, from one or from its text. `what` names the value in a refusal."""
    if isinstance(value, str):
        spelt = value.strip().replace("−", "-")
        if not _NUMBER.fullmatch(spelt):
            hint = "; use a decimal point and no separators" if "," in spelt else ""
            raise _refusal(value, what, "a number", hint)
        value = float(spelt)
    if isinstance(value, bool) or not isinstance(value, int | float):
        raise _refusal(value, what, "a number")
    if not abs(value) <= _LARGEST_NUMBER:
        raise _refusal(value, what, f"a finite number within ±{_LARGEST_NUMBER:g}")
    return float(value)


def as_integer(value: object, what: str) -> int:
    number = as_number(value, what)
    if number != math.floor(number):
        raise _refusal(value, what, "a whole number")
    return int(number)


def as_flag(value: object, what: str) -> bool:
    spelt = str(value).strip().lower() if isinstance(value, str | int) else ""
    if spelt not in _FLAGS:
        raise _refusal(value, what, "true or false")
    return _FLAGS[spelt]


def as_text(value: object, what: str) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int):
        raise _refusal(value, what, "text")
    if _UNPRINTABLE.search(str(value)):
        raise _refusal(value, what, "text without control characters")
    return str(value)


def as_name(value: object, what: str) -> str:
    """Text with composed accents and plain spaces, so that names which look alike are alike."""
    return unicodedata.normalize("NFC", as_text(value, what)).replace(NO_BREAK_SPACE, " ")


def as_list(value: object, what: str) -> Sequence[object]:
    if not isinstance(value, list | tuple):
        raise _refusal(value, what, "a list")
    return value


def as_mapping(value: object, what: str) -> Mapping[str, object]:
    if not isinstance(value, dict):
        raise _refusal(value, what, "a mapping of keys to values")
    return value


def as_point(value: object, what: str) -> Point:
    coordinates = as_list(value, what)
    if len(coordinates) != 2:
        raise _refusal(value, what, "[x, y]")
    return as_number(coordinates[0], f"{what}: x"), as_number(coordinates[1], f"{what}: y")


def require_at_most(count: int, limit: int, what: str) -> None:
    """Raises InputError when a site has more of something than the limit allows."""
    if count > limit:
        raise InputError(f"{count} {what} is past the limit of {limit}; split the site")


def suggestion(word: str, known: Collection[str]) -> str:
    """The end of a message about a word that is not among the known ones. May be empty."""
    by_folded = {name.casefold(): name for name in known}
    similar = difflib.get_close_matches(word.casefold()[:100], by_folded, n=1)
    return f"; did you mean {by_folded[similar[0]]!r}?" if similar else ""


class Fields:
    """One mapping of a document. `place` says where it stands; the top level has none."""

    def __init__(self, value: object, place: str = "") -> None:
        self.mapping = as_mapping(value, place or "the file")
        if place and isinstance(value, LocatedMapping):
            place = f"line {value.line}: {place}"
        self.place = place
        self.prefix = f"{place}: " if place else ""

    def error(self, cause: str) -> InputError:
        return InputError(self.prefix + cause)

    def allow_only(self, keys: Collection[str]) -> None:
        for key, value in self.mapping.items():
            if key not in keys:
                raise self.error(f"unknown key {reprlib.repr(key)}{_advice(str(key), value, keys)}")

    def required(self, key: str, convert: Converter[Value]) -> Value:
        if key not in self.mapping:
            raise self.error(f"{key!r} is missing")
        return convert(self.mapping[key], self.prefix + key)

    def optional(self, key: str, convert: Converter[Value], default: Default) -> Value | Default:
        """The default stands in for a key that is absent, empty or null."""
        value = self.mapping.get(key)
        if value is None or (convert not in (as_text, as_name) and value in _NULLS):
            return default
        return convert(value, self.prefix + key)

    def part(self, key: str) -> "Fields":
        """The mapping under a key; empty if the key is absent."""
        return Fields(self.optional(key, as_mapping, {}), self._inside(key))

    def listed(self, key: str) -> Sequence[object]:
        """The list under a key; empty if the key is absent."""
        return self.optional(key, as_list, ())

    def entries(self, key: str) -> list["Fields"]:
        """The mappings listed under a key."""
        numbered = enumerate(self.listed(key), start=1)
        return [Fields(entry, self._inside(f"{key} entry {number}")) for number, entry in numbered]

    def position(self) -> Point:
        """The keys x and y."""
        return self.required("x", as_number), self.required("y", as_number)

    def _inside(self, name: str) -> str:
        """A nested mapping adds its own line."""
        return re.sub(r"^line \d+: ", "", self.prefix) + name

    def check_version(self, newest: int) -> None:
        """Call this first: a newer file may have keys that this release does not know."""
        version = self.optional("version", as_integer, 1)
        if version > newest:
            raise self.error(
                f"format version {version} is newer than version {newest}, which this release "
                "reads; upgrade patrol_adapt"
            )
        if version < 1:
            raise self.error(f"there is no format version {version}; the first is 1")


def _advice(key: str, value: object, known: Collection[str]) -> str:
    if value is None and key[:1].isdigit():
        return "; write numbers with a decimal point, not a comma"
    if value is None and ":" in key:
        return "; put a space after the colon"
    return suggestion(key, known) or f"; the keys are {', '.join(known)}"
