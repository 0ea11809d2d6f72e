import pytest

from patrol_adapt.formats.site_file import load_site
from patrol_adapt.model.changes import CostChange, EdgeAction, EdgeChange, apply_edge_changes
from patrol_adapt.model.script import ObstacleChange, TimedChange
from patrol_adapt.model.site import Edge, Site, Waypoint
from patrol_adapt.sim.example import EXAMPLE_SITE
from patrol_adapt.sim.gazebo import props
from patrol_adapt.sim.gazebo.scenery import Scenery

GALLERY = load_site(EXAMPLE_SITE)
BARRIER, CRATE = "site-barrier-0-3", "site-obstacle-0-3"  # between (2.5, 2.5) and (2.5, 7.5)


def door(action, **options):
    return TimedChange(0, (EdgeChange(action, "lobby", "shop", **options),))


def crate(is_placed):
    return TimedChange(0, obstacles=(ObstacleChange("shop", "lobby", is_placed),))


class Stage:
    """Plays Gazebo."""

    def __init__(self, folder, site=GALLERY):
        self.calls, self.answers, self.now = [], True, 0.0
        self.scenery = Scenery(site, self, ["a", "b"], folder)
        self.robot_at(12, 7)
        self.scenery.on_robot("b", (12, 2), 0.5, 0)

    def create(self, model):
        return self._call("+" + model.get("name"))

    def remove(self, name):
        return self._call("-" + name)

    def _call(self, text):
        self.calls += [text] * self.answers
        return self.answers

    def robot_at(self, x, y, speed=0.5):
        self.scenery.on_robot("a", (x, y), speed, 0)

    def play(self, change=None, seconds=5):
        if change:
            assert self.scenery.make_way(change)
            self.scenery.show(change, self.now)
        for _ in range(seconds):
            self.now += 1
            self.scenery.update(self.now)
        calls, self.calls = self.calls, []
        return calls


@pytest.fixture
def stage(tmp_path):
    return Stage(tmp_path)


def test_a_barrier_follows_a_closure_and_goes_before_the_opening_is_announced(stage):
    assert stage.play(door(EdgeAction.CLOSE), seconds=1) == []
    assert stage.play() == ["+" + BARRIER]
    assert stage.scenery.make_way(door(EdgeAction.OPEN))
    assert stage.calls == ["-" + BARRIER]
    assert stage.play(door(EdgeAction.OPEN)) == ["-" + BARRIER]
    assert stage.play(door(EdgeAction.CLOSE)) == ["+" + BARRIER]


def test_a_corridor_that_is_open_one_way_gets_no_barrier(stage):
    assert stage.play(door(EdgeAction.CLOSE, one_way=True)) == []


def test_only_the_scripts_own_closures_get_barriers(tmp_path):
    stage = Stage(tmp_path, apply_edge_changes(GALLERY, door(EdgeAction.CLOSE).edges))
    assert stage.play(crate(True)) == ["+" + CRATE]
    assert stage.play(door(EdgeAction.OPEN)) == []
    assert stage.play(door(EdgeAction.CLOSE)) == ["+" + BARRIER]


def test_a_barrier_waits_for_a_robot_to_leave_the_corridor_or_to_stand_at_its_end(stage):
    stage.robot_at(2.5, 2.6)
    assert stage.play(door(EdgeAction.CLOSE)) == []
    stage.robot_at(2.5, 5.1, speed=0)
    assert stage.play() == []
    stage.robot_at(2.5, 7.5, speed=0)
    assert stage.play() == ["+" + BARRIER]


def test_an_obstacle_may_appear_well_ahead_of_a_robot_but_not_just_before_it(stage):
    stage.robot_at(2.5, 4)
    assert stage.play(crate(True)) == []
    stage.robot_at(2.5, 2.6)
    assert stage.play() == ["+" + CRATE]
    assert stage.play(crate(False)) == ["-" + CRATE]


def test_nothing_appears_while_a_robot_is_unheard_of(tmp_path, stage):
    stage.scenery = Scenery(GALLERY, stage, ["a"], tmp_path)
    assert stage.play(crate(True)) == []


def test_a_new_cost_gets_a_new_label(stage):
    change = TimedChange(0, costs=(CostChange("archive", 150),))
    assert stage.play(change) == ["-site-label-1-80", "+site-label-1-150"]


def test_what_gazebo_did_not_take_is_asked_again(stage):
    stage.answers = False
    stage.play(door(EdgeAction.CLOSE))
    stage.answers = True
    assert stage.play() == ["+" + BARRIER]
    stage.answers = False
    assert not stage.scenery.make_way(door(EdgeAction.OPEN))


def test_a_barrier_never_blocks_another_corridor():
    places = {"a": (0, 0), "b": (6, 0), "c": (3, -3), "d": (3, 3), "e": (9, 0)}
    waypoints = tuple(Waypoint(name, *place, 1, 10) for name, place in places.items())
    closed, crossing, alongside = Edge("a", "b", 9), Edge("c", "d", 9), Edge("a", "e", 9)
    beside = props.barrier(Site("cross", waypoints, (closed, crossing)), closed)
    assert 0.8 < abs(beside.centre[0] - 3) < 1.2
    assert beside.model.find(".//collision") is not None
    flat = props.barrier(Site("shared", waypoints, (closed, alongside)), closed)
    assert flat.model.find(".//collision") is None
