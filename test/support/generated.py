"""Draws small sites with every documented key, and scripts of changes to them."""

import math
from dataclasses import dataclass
from itertools import combinations, pairwise

from hypothesis import strategies as st

NIGHT = 500  # s
_RADIUS = 5.0  # m, of the ring that the waypoints stand on


def _sometimes(draw, key, values):
    return {key: draw(values)} if draw(st.integers(0, 3)) == 3 else {}


def _tenths(low, high):
    return st.integers(10 * low, 10 * high).map(lambda tenths: tenths / 10)


_DELAYS = st.lists(
    st.one_of(
        st.fixed_dictionaries({"factor": _tenths(1, 2), "chance": st.sampled_from([0.05, 0.3])}),
        st.fixed_dictionaries({"extra": _tenths(0, 5), "chance": st.sampled_from([0.02, 0.2])}),
    ),
    max_size=2,
)


@dataclass(frozen=True)
class Case:
    site: dict
    script: dict
    robots: int
    has_mishaps: bool
    seed: int

    @property
    def has_charger(self):
        return any(waypoint.get("charger") for waypoint in self.site["waypoints"])


def _views(numbers):
    names = st.sampled_from([f"w{number}" for number in numbers])
    return st.dictionaries(names, st.sampled_from([1, 0.6]), min_size=1, max_size=3)


def _target(count):
    numbers = {"cost": st.integers(1, 100), "attack_time": st.integers(10, 70)}
    place = {"name": st.just("thing"), "x": _tenths(-6, 6), "y": _tenths(-6, 6)}
    return st.fixed_dictionaries({**place, **numbers, "seen_from": _views(range(count))})


def _waypoint(draw, number, count):
    angle = math.tau * number / count
    x, y = (round(_RADIUS * along(angle), 2) for along in (math.cos, math.sin))
    entry = {"name": f"w{number}", "x": x, "y": y}
    if number == 0 or draw(st.integers(0, 3)):
        entry |= {"cost": draw(st.integers(1, 100)), "attack_time": draw(st.integers(10, 70))}
        entry |= _sometimes(draw, "detection", st.sampled_from([0.5, 0.9]))
        entry |= _sometimes(draw, "seen_from", _views([n for n in range(count) if n != number]))
    entry |= _sometimes(draw, "visit_every", st.integers(40, 300)) if number < 2 else {}
    entry |= _sometimes(draw, "dwell", _tenths(1, 6))
    if "dwell" in entry and draw(st.booleans()):
        entry["task"] = "photograph"
    entry |= _sometimes(draw, "yaw", _tenths(-3, 3))
    entry |= _sometimes(draw, "parking", st.booleans())
    return entry | _sometimes(draw, "charger", st.booleans())


def _edge(draw, origin, destination):
    entry = {"from": origin["name"], "to": destination["name"], "time": draw(_tenths(2, 10))}
    if origin is not destination:
        middle = [(origin[axis] + destination[axis]) / 2 for axis in "xy"]
        entry |= _sometimes(draw, "via", st.just([[1.2 * middle[0], 1.2 * middle[1] + 0.3]]))
        entry |= _sometimes(draw, "one_way", st.booleans())
    return entry | _sometimes(draw, "delays", _DELAYS)


def _change(draw, site, at):
    """The ring stays open one way round, so that some patrol is always possible."""
    edge = draw(st.sampled_from(site["edges"]))
    ends = {"from": edge["from"], "to": edge["to"]}
    places = [*site["waypoints"], *site.get("targets", ())]
    target = draw(st.sampled_from([each for each in places if "cost" in each]))
    options = [
        {"costs": {target["name"]: draw(st.integers(0, 200))}},
        {"retime": {**ends, "time": draw(_tenths(2, 15))}},
        {"open": ends},
    ]
    if edge not in site["edges"][: len(site["waypoints"])]:
        options += [{"close": ends}] * 2
    elif not edge.get("one_way"):
        options += [{"close": {"from": edge["to"], "to": edge["from"], "one_way": True}}] * 2
    notice = _sometimes(draw, "notice", st.integers(5, 120))
    return {"at": at, **draw(st.sampled_from(options)), **notice}


def _orders(draw, site):
    """The patrol always resumes."""
    at = draw(st.integers(20, NIGHT - 250))
    place = draw(st.sampled_from([*site["waypoints"], *site.get("targets", ())]))["name"]
    rest = draw(st.sampled_from(["dock", "park", "pause"]))
    options = (
        [],
        [{"at": at, "dispatch": {"place": place, "stay": draw(st.integers(0, 30))}}],
        [{"at": at, "incident": {"text": "noise", "place": place, "wants_call": True}}],
        [{"at": at, "order": rest}, {"at": at + draw(st.integers(1, 60)), "order": "resume"}],
    )
    return draw(st.sampled_from(options))


@st.composite
def cases(draw):
    count = draw(st.integers(3, 7))
    waypoints = [_waypoint(draw, number, count) for number in range(count)]
    ring = list(pairwise([*range(count), 0]))
    others = [
        *(pair for pair in combinations(range(count), 2) if not {pair, pair[::-1]} & set(ring)),
        *((number, number) for number in range(count)),  # waiting edges
    ]
    edges = [_edge(draw, waypoints[a], waypoints[b]) for a, b in ring]
    for a, b in draw(st.lists(st.sampled_from(others), max_size=4, unique=True)):
        closed = _sometimes(draw, "closed", st.booleans())
        edges.append(_edge(draw, waypoints[a], waypoints[b]) | closed)
    site = {"version": 1, "name": "generated", "waypoints": waypoints, "edges": edges}
    site |= _sometimes(draw, "delays", _DELAYS) | _sometimes(draw, "turn_time", _tenths(0, 4))
    site |= _sometimes(draw, "targets", st.lists(_target(count), min_size=1, max_size=1))
    site |= _sometimes(draw, "visit_every", st.integers(60, 400))
    site |= _sometimes(draw, "speed", st.sampled_from([0.8, 1.5]))
    site |= draw(st.sampled_from([{"tick": 1}, {"tick": 0.5}, {"tick": 2}, {}]))
    times = sorted(draw(st.lists(st.integers(20, NIGHT - 150), min_size=1, max_size=3)))
    changes = [_change(draw, site, at) for at in times]
    script = {"version": 1, "changes": changes + _orders(draw, site)}
    return Case(
        site, script, draw(st.integers(1, 3)), draw(st.booleans()), draw(st.integers(0, 99))
    )
