"""The monitor's parameters."""

from dataclasses import dataclass

from patrol_adapt.runtime.parameters import parameter
from patrol_adapt.runtime.watch import WatchSettings


@dataclass(frozen=True, kw_only=True)
class MonitorParameters(WatchSettings):
    marker_period: float = parameter(
        0.5,
        "Wall time between updates of the RViz markers; 0 publishes none.",
        unit="s",
        at_least=0,
    )
