"""Keeps what a site or a strategy was turned into, for as long as it is in use."""

from collections.abc import Callable
from typing import TypeVar
from weakref import WeakKeyDictionary

Source = TypeVar("Source")
Result = TypeVar("Result")


def remembering(convert: Callable[[Source], Result]) -> Callable[[Source], Result]:
    """Equal sources share one result, which must not refer to its source. Any thread may call."""
    known: WeakKeyDictionary[Source, Result] = WeakKeyDictionary()

    def remembered(source: Source) -> Result:
        if (result := known.get(source)) is None:
            result = known[source] = convert(source)
        return result

    return remembered
