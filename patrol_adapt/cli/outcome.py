"""What a command hands back to be printed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from patrol_adapt.model.site import Site
from patrol_adapt.model.strategy import Fleet, Strategy

Sites = Sequence[tuple[Site, Strategy | Fleet | None]]  # each with its patrol, if it has one


@dataclass(frozen=True)
class Outcome:
    summary: str  # for people
    data: Mapping[str, object]  # for --json
    exit_code: int = 0
    sites: Sites = ()  # those that the figures rest on, to warn of what their ticks cost
