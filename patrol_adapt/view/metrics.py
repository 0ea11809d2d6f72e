"""A frame's figures for Prometheus."""

import json
import math
from collections import Counter
from collections.abc import Iterator

from prometheus_client import CollectorRegistry, generate_latest
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector

from patrol_adapt.view.parts import Frame


class _FrameCollector(Collector):
    def __init__(self, frame: Frame) -> None:
        self._frame = frame

    def collect(self) -> Iterator[GaugeMetricFamily]:
        """A figure that is not known is NaN, and never its last value."""
        parts = {name: json.loads(text) for name, text in self._frame.items()}
        risk, robots = parts.get("risk") or {}, parts.get("robots", [])
        for name, meaning, value in (
            (
                "monitor_up",
                "1 while the monitor is heard.",
                parts.get("monitor", {}).get("alive", 0),
            ),
            ("exposure", "The most that an attack now can expect to steal.", risk.get("peak")),
            ("hole", "The part of it that is due to a switch.", risk.get("hole")),
            ("highest_cost", "Of any target.", parts.get("site", {}).get("highestCost")),
            ("on_duty", "0 while all robots are away by order.", not parts.get("rest")),
            ("open_calls", "Calls that are not over.", len(parts.get("calls", ()))),
            ("open_incidents", "Unacknowledged.", len(parts.get("incidents", {}).get("open", ()))),
        ):
            yield GaugeMetricFamily(f"patrol_{name}", meaning, math.nan if value is None else value)
        levels = Counter(alarm["level"] for alarm in parts.get("alarms", ()))
        batteries = {
            robot["name"]: None if robot["leftOut"] == "silent" else robot["battery"]["share"]
            for robot in robots
            if robot["battery"]
        }
        for name, meaning, label, values in (
            ("alarms", "Alarms that are on.", "level", {k: levels[k] for k in ("warn", "error")}),
            ("battery_ratio", "From 0 to 1.", "robot", batteries),
            (
                "robot_on_patrol",
                "1 while the figures count on it.",
                "robot",
                {robot["name"]: not robot["leftOut"] for robot in robots},
            ),
        ):
            family = GaugeMetricFamily(f"patrol_{name}", meaning, labels=[label])
            for key, each in values.items():
                family.add_metric([key], math.nan if each is None else each)
            yield family


def metrics_text(frame: Frame) -> bytes:
    registry = CollectorRegistry()
    registry.register(_FrameCollector(frame))
    return generate_latest(registry)
