"""How much slower this computer is now than the one that the estimates in `memory` describe."""

import statistics
import time
from collections import deque
from collections.abc import Callable
from functools import cache, partial

import numpy as np

from patrol_adapt.model.site import Edge, Site, Waypoint
from patrol_adapt.planning.layout import Layout
from patrol_adapt.planning.memory import step_seconds

_RANGE = 0.5, 20.0
_SAMPLES = 3
_readings: deque[float] = deque(maxlen=5)


def slowness() -> float:
    """Times a small step, which takes a millisecond or two in all.

    A change wakes every node at once, so one slow reading counts only if others bear it out.
    """
    step, estimate = _sample_step()
    seconds = []
    for _ in range(_SAMPLES):
        began = time.perf_counter()
        step()
        seconds.append(time.perf_counter() - began)
    _readings.append(min(seconds) / estimate)
    return float(np.clip(min(_readings[-1], statistics.median_low(_readings)), *_RANGE))


@cache
def _sample_step() -> tuple[Callable[[], object], float]:
    names = [str(number) for number in range(16)]
    ways = list(zip(names, [*names[1:], names[0]], strict=True))
    edges = tuple(Edge(*key, 1) for way in ways for key in (way, way[::-1]))
    ring = Site("sample", tuple(Waypoint(name, 0, 0, 1, 100) for name in names), edges)
    layout = Layout(ring, dict.fromkeys(names, 4))
    step = partial(layout.objective(1).soft_peaks, layout.chances({})[None], 0.1, 0.0, ())
    return step, step_seconds(ring, layout.memory)
