"""The recorder's parameters."""

from dataclasses import dataclass

from patrol_adapt.runtime.parameters import parameter


@dataclass(frozen=True, kw_only=True)
class RecorderParameters:
    bag: str = parameter(
        "", "New folder for the bag. Empty names one by the date, in the working directory."
    )
    flush_period: float = parameter(
        10.0, "Wall time between writes to the disk: the most a power cut loses.", unit="s", above=0
    )
