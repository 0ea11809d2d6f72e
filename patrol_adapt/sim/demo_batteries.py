"""Chargers and batteries with which one robot of a fleet charges soon after the demo's script."""

from dataclasses import dataclass, replace

from patrol_adapt.model.site import Site
from patrol_adapt.runtime.executor.settings import BatterySettings

_CHARGERS = 2  # with one, the first robot would be sent early to make room for the others
_SPACINGS_AFTER_SCRIPT = 5.0  # one for the last answer, and the rest for the hand-over
_RUN_TIMES = 8.0  # that a full battery lasts, in times until the first charge


@dataclass(frozen=True)
class DemoBatteries:
    due: float  # s of driving until the first robot must leave, about
    charge_time: float  # s

    @classmethod
    def after(cls, script_end: float, spacing: float) -> "DemoBatteries":
        return cls(script_end + _SPACINGS_AFTER_SCRIPT * spacing, spacing)

    @property
    def parameters(self) -> dict[str, float]:
        """The simulator's."""
        return {
            "battery_run_time": float(_RUN_TIMES * self.due),
            "battery_charge_time": float(self.charge_time),
            "battery_start": BatterySettings.battery_reserve + 1 / _RUN_TIMES,
        }


def with_chargers(site: Site) -> Site:
    """The site itself if it has any. Otherwise they go where they are least in the way."""
    if site.has_chargers:
        return site
    ranked = sorted(site.waypoints, key=lambda w: (len(site.exits[w.name]), w.cost))
    chosen = ranked[:_CHARGERS]
    return replace(site, waypoints=tuple(replace(w, charger=w in chosen) for w in site.waypoints))
