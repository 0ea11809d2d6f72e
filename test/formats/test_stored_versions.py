"""Files of every released format version must open whole. Add versions here; change none."""

from patrol_adapt.formats.site_file import load_site
from patrol_adapt.formats.strategy_file import load_patrol
from patrol_adapt.model.site import Edge, Site, Waypoint
from support.map_samples import V1

GATE, VAULT, BAY = ("gate", 0), ("vault", 0), ("loading bay", 0)


def test_site_version_1():
    assert load_site(V1 / "site.yaml") == Site(
        name="Dépôt nord",
        frame="site",
        tick=0.5,
        speed=0.8,
        waypoints=(
            Waypoint("gate", 0, 0, source_id="17"),
            Waypoint("vault", 4, 0, cost=100, attack_time=60, detection=0.9, dwell=2),
            Waypoint("loading bay", 4, 3.5, cost=40.5, attack_time=45),
            Waypoint("01", -2, 3.5, cost=0, attack_time=30),
        ),
        edges=(
            Edge("gate", "vault", 5),
            Edge("vault", "gate", 5),
            Edge("vault", "loading bay", 8, source_id="lane 3"),
            Edge("loading bay", "gate", 12.5, via=((2, 3.5), (0, 2))),
            Edge("gate", "loading bay", 12.5, via=((0, 2), (2, 3.5))),
            Edge("gate", "01", 9, closed=True),
            Edge("01", "gate", 9, closed=True),
            Edge("vault", "vault", 1),
        ),
    )


def test_strategy_version_1():
    assert load_patrol(V1 / "strategy.json", load_site(V1 / "site.yaml")).rows == {
        GATE: {VAULT: 1},
        VAULT: {("gate", 1): 0.25, BAY: 0.75},
        ("gate", 1): {BAY: 1},
        BAY: {GATE: 1},
    }


def test_fleet_version_1():
    fleet = load_patrol(V1 / "fleet.json", load_site(V1 / "site.yaml"))
    assert {robot: strategy.rows for robot, strategy in fleet.items()} == {
        "north": {GATE: {BAY: 1}, BAY: {GATE: 1}},
        "south": {GATE: {VAULT: 1}, VAULT: {GATE: 0.5, VAULT: 0.5}},
    }
