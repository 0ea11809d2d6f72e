"""The one error that bad input raises."""

import math

_SMALLEST_CHANCE = 1e-9  # below it, 1 - chance loses too many digits


class InputError(ValueError):
    """Input that cannot be used. The message is one line that names the place and the cause."""


def require_finite(value: float, what: str) -> None:
    if not math.isfinite(value):
        raise InputError(f"{what} must be a finite number, not {value}")


def require_positive(value: float, what: str) -> None:
    require_finite(value, what)
    if value <= 0:
        raise InputError(f"{what} must be above 0, not {value:g}")


def require_non_negative(value: float, what: str) -> None:
    require_finite(value, what)
    if value < 0:
        raise InputError(f"{what} must not be negative, but is {value:g}")


def require_chance(value: float, what: str) -> None:
    """Refuses 0, and a chance too small to compute with."""
    if not 0 < value <= 1:
        raise InputError(f"{what} must be above 0 and at most 1, not {value:g}")
    if value < _SMALLEST_CHANCE:
        raise InputError(f"{what} must be at least {_SMALLEST_CHANCE:g}, not {value:g}")
