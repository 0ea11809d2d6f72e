"""A parameter's type, default, unit, range and description, declared once as a dataclass field."""

import dataclasses
import math
import typing
from dataclasses import dataclass
from typing import Any, TypeVar

from patrol_adapt.model.errors import InputError

Value = TypeVar("Value")

_TYPE_NAMES = {bool: "bool", int: "integer", float: "number", str: "text", tuple: "list of text"}


@dataclass(frozen=True, kw_only=True)
class Definition:
    """All that is known about one parameter."""

    default: Any
    description: str
    unit: str = ""
    above: float | None = None
    at_least: float | None = None
    at_most: float | None = None
    choices: tuple[str, ...] = ()
    name: str = ""  # the name and the kind come from the dataclass field
    kind: type = object

    @property
    def type_name(self) -> str:
        return _TYPE_NAMES[self.kind]

    @property
    def allowed(self) -> str:
        """The range or the choices in words; empty when any value will do."""
        if self.choices:
            return "one of " + ", ".join(self.choices)
        limits = ("above", self.above), ("at least", self.at_least), ("at most", self.at_most)
        return " and ".join(f"{word} {limit:g}" for word, limit in limits if limit is not None)

    def checked(self, given: object) -> Any:
        """The value in the parameter's type. Raises InputError if it is not allowed."""
        value = self._of_kind(given)
        if not self._allows(value):
            wanted = self.allowed or "finite"
            raise InputError(f"parameter {self.name!r} must be {wanted}, not {given!r}")
        return value

    def _of_kind(self, given: object) -> Any:
        if self.kind is float and type(given) is int:
            return float(given)
        if self.kind is tuple:
            if isinstance(given, list | tuple) and all(isinstance(item, str) for item in given):
                return tuple(given)
        elif type(given) is self.kind:
            return given
        raise InputError(
            f"parameter {self.name!r} has the type {self.type_name}, but got {given!r}"
        )

    def _allows(self, value: Any) -> bool:
        return (
            (self.kind is not float or math.isfinite(value))
            and (not self.choices or value in self.choices)
            and (self.above is None or value > self.above)
            and (self.at_least is None or value >= self.at_least)
            and (self.at_most is None or value <= self.at_most)
        )


def parameter(
    default: Value,
    description: str,
    *,
    unit: str = "",
    above: float | None = None,
    at_least: float | None = None,
    at_most: float | None = None,
    choices: tuple[str, ...] = (),
) -> Value:
    """A dataclass field that is also a node's parameter."""
    definition = Definition(
        default=default,
        description=description,
        unit=unit,
        above=above,
        at_least=at_least,
        at_most=at_most,
        choices=choices,
    )
    return dataclasses.field(default=default, metadata={"definition": definition})


def definitions(group: type) -> list[Definition]:
    """The parameters of a dataclass whose fields were made with `parameter`."""
    hints = typing.get_type_hints(group)
    return [
        dataclasses.replace(
            field.metadata["definition"],
            name=field.name,
            kind=typing.get_origin(hints[field.name]) or hints[field.name],
        )
        for field in dataclasses.fields(group)
    ]
