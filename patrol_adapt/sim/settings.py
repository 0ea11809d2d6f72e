"""The simulated robots' circumstances, for the simulator node and for a rehearsal."""

from dataclasses import dataclass

from patrol_adapt.runtime.parameters import parameter


@dataclass(frozen=True, kw_only=True)
class SimulatorSettings:
    starts: tuple[str, ...] = parameter(
        (), "A waypoint for each robot to start at. Empty: spread over the site."
    )
    blocked_edges: tuple[str, ...] = parameter(
        (), "Edges with an obstacle on them, each as ORIGIN,DESTINATION."
    )
    draw_delays: bool = parameter(True, "Make drives late by the `delays` of the site file.")
    battery_run_time: float = parameter(
        0.0, "Driving time from a full battery to a flat one. 0: no battery.", unit="s", at_least=0
    )
    battery_charge_time: float = parameter(
        1800.0, "Time on a charger from a flat battery to a full one.", unit="s", above=0
    )
    battery_start: float = parameter(
        1.0,
        "Share of the first robot's battery at the start. The others' rise evenly from it to 1.",
        at_least=0,
        at_most=1,
    )
