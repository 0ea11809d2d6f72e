"""Numbers as people type them: with either decimal mark, in groups, with a unit or a currency."""

import re
from collections.abc import Iterable

from patrol_adapt.formats.fields import as_number
from patrol_adapt.formats.importers.lists.meanings import UNITS
from patrol_adapt.model.errors import InputError

_PLAIN = r"[-+−]?[.,]?\d[\d.,]*(?:[eE][-+]?\d+)?"
_CURRENCY = r"[A-Z]{3}|[A-Z]{0,2}[$€£¥₹₩]|kr\.?|zł|Fr\.?|Kč|元|円"
_NUMBER = re.compile(rf"({_CURRENCY})?\s*({_PLAIN})\s*({_CURRENCY}|[a-z]+|[%°])?")
_GROUP_GAP = re.compile(r"(?<=\d)[\s'\u2019](?=\d{3}(?!\d))")
_GROUPED = re.compile(r"[-+−]?[1-9]\d{0,2}([.,])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")
_MAYBE_THOUSANDS = re.compile(r"[-+−]?[1-9]\d{0,2}[.,]\d{3}")


def looks_numeric(value: object) -> bool:
    return re.fullmatch(_PLAIN, str(value).strip()) is not None


def _parts(value: object) -> tuple[str, str]:
    """The digits, and the unit or currency. Both are empty for what is no number."""
    match = _NUMBER.fullmatch(_GROUP_GAP.sub("", str(value).strip()[:100]))
    return (match[2], match[1] or match[3] or "") if match else ("", "")


class NumberReader:
    """Reads one file's numbers, which share a decimal mark and a currency."""

    def __init__(self, values: Iterable[object], usual_mark: str) -> None:
        digits = (_parts(value)[0] for value in values)
        clear = "".join(each for each in digits if not _GROUPED.fullmatch(each))
        marks = [mark for mark in ".," if mark in clear]
        self._is_mark_shown = len(marks) == 1
        self._mark = marks[0] if self._is_mark_shown else usual_mark
        self._currency = ""

    def can_read(self, value: object, meaning: str) -> bool:
        digits, unit = _parts(value)
        is_money = meaning == "cost" and re.fullmatch(_CURRENCY, unit)
        return bool(digits and (not unit or unit in UNITS.get(meaning, ()) or is_money))

    def read(self, value: object, meaning: str, factor: float) -> float:
        """`factor` is that of the heading's unit, which the value's own unit overrules."""
        if not self.can_read(value, meaning):
            return as_number(value, meaning) * factor
        digits, unit = _parts(value)
        if unit and meaning == "cost":
            if self._currency not in ("", unit):
                raise InputError(f"the costs are in both {self._currency} and {unit}; use one")
            self._currency = unit
        number = as_number(self._with_decimal_point(digits, meaning), meaning)
        return number * UNITS.get(meaning, {}).get(unit, factor)

    def _with_decimal_point(self, digits: str, meaning: str) -> str:
        if _MAYBE_THOUSANDS.fullmatch(digits):
            if self._mark in digits:
                return digits.replace(",", ".")
            if meaning != "cost" or not self._is_mark_shown:  # prices have no third decimal
                raise InputError(
                    f"{meaning} {digits!r} may have a decimal mark or a thousands separator; "
                    "write numbers with one kind of decimal mark and no separators"
                )
        if grouped := _GROUPED.fullmatch(digits):
            digits = digits.replace(grouped[1], "")
        return digits.replace(",", ".") if digits.count(",") == 1 else digits
