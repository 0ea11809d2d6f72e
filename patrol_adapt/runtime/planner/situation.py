"""What the planner plans for at one moment."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from patrol_adapt.model.site import Site
from patrol_adapt.model.strategy import Fleet


@dataclass(frozen=True)
class Coming:
    """The next change that is known ahead."""

    at: float  # s of ROS time
    site: Site  # from then on


@dataclass(frozen=True, kw_only=True)
class Situation:
    site: Site
    revision: int
    robots: tuple[str, ...]  # on duty
    stalled: tuple[str, ...] = ()  # others that the plan counts on, but which stand or are unheard
    stamp: float = 0.0  # s of ROS time
    positions: Mapping[str, str] = field(default_factory=dict)
    in_use: Fleet = field(default_factory=dict)  # what the robots run, or are about to take up
    coming: Coming | None = None
    robots_block: bool = False  # one has had to give way to another

    def on(self, site: Site) -> "Situation":
        """As it will be after a change, wherever the robots are by then."""
        return replace(self, site=site, positions={}, stalled=(), coming=None)
