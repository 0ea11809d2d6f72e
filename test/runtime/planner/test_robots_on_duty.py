import pytest

from patrol_adapt.model.errors import InputError
from patrol_adapt.model.strategy import State
from patrol_adapt.runtime.health import Level
from patrol_adapt.runtime.planner.jobs import Task
from patrol_adapt.runtime.planner.settings import PlannerSettings
from patrol_adapt.runtime.records import Event, Mode
from support.planner_rig import Figures, Rig

NAMES = "r1", "r2", "r3"
HELD_UP = {"mode": Mode.WAITING, "destination": State("b", 0)}


@pytest.fixture
def rig():
    return Rig(robots=NAMES).finish_all()


def run(rig, seconds, **reports):
    for _ in range(seconds):
        for robot, fields in reports.items():
            rig.report(robot, **(fields or {"event": Event.JOINED}))
        rig.wait(1, wall=1)
        rig.finish_all()
    return set(rig.plans[-1].fleet)


@pytest.mark.parametrize(
    ("r3", "why"),
    [
        ({}, "silent"),
        ({"r3": {"mode": Mode.PAUSED}}, "paused"),
        ({"r3": {"mode": Mode.STUCK}}, "stuck"),
        ({"r3": HELD_UP}, "not ready"),
    ],
)
def test_absent_robot_hands_over_and_gets_work_again(rig, r3, why):
    assert run(rig, 1, r1={}, r2={}, r3={}) == set(NAMES)
    assert run(rig, 4, r1={}, r2={}, **r3) == set(NAMES)
    assert run(rig, 8, r1={}, r2={}, **r3) == {"r1", "r2"}
    assert rig.health("robots").message == f"r3 is {why}"
    assert run(rig, 1, r1={}, r2={}, r3={"plan_id": 1, "event": Event.JOINED}) == set(NAMES)
    assert (len(rig.plans), rig.health("robots").level) == (3, Level.OK)


def test_the_plan_is_checked_each_time_that_a_robot_gives_way(rig):
    aside = {"mode": Mode.RETURNING, "destination": State("b", 0), "detail": "giving way to r2"}
    for _ in range(2):
        run(rig, 2, r1={}, r2={}, r3={})
        rig.report("r1", event=Event.DEPARTURE, destination=State("b", 0))
        rig.report("r1", **aside)
        assert rig.task is Task.REVIEW
        rig.finish([Figures(is_kept=True)])
        assert rig.optimiser.calls[-1].situation.robots_block
        rig.report("r1", **aside)
        assert rig.task is not Task.REVIEW


def test_robot_that_starts_late_gets_work(rig):
    assert run(rig, 10, r1={}) == {"r1"}
    assert run(rig, 10, r1={}, r2={"mode": Mode.WAITING, "plan_id": 0}) == {"r1", "r2"}
    assert len(rig.plans) == 3


def test_plan_stays_when_the_whole_fleet_falls_silent(rig):
    run(rig, 1, r1={}, r2={}, r3={})
    assert run(rig, 20) == set(NAMES)
    assert len(rig.plans) == 1


def test_restart_gives_no_work_to_a_robot_that_is_still_away(rig):
    run(rig, 10, r1={}, r2={})
    restarted = Rig(rig.saved[-1], robots=NAMES).finish_all()
    assert run(restarted, 10, r1={}, r2={}) == {"r1", "r2"}
    assert len(restarted.plans) == 1


def test_stranger_is_reported_and_cannot_close_edges(rig):
    rig.report("r9", avoided=frozenset({("a", "b")}))
    assert rig.site.is_open("a", "b")
    assert "'r9' is not in the parameter 'robots'" in rig.health("robots").message


def test_sole_robot_may_have_any_name_and_keeps_its_place():
    rig = Rig().finish_all()
    assert run(rig, 1, tb3={"plan_id": 0}) == {"tb3"}
    assert rig.optimiser.calls[1].situation.in_use == {"tb3": rig.plans[0].fleet["robot"]}
    assert run(rig, 10, tb3={}, spare={}) == {"tb3"}
    assert run(rig, 10, spare={}) == {"spare"}


def test_repeated_name_is_refused():
    with pytest.raises(InputError, match="'r1' is empty or given twice"):
        PlannerSettings(robots=("r1", "r1"))


@pytest.mark.parametrize("offset", [-500, -8, 500])
def test_a_robot_on_another_clock_has_work_for_as_long_as_it_is_heard(rig, offset):
    rig.wait(1000)
    for _ in range(40):
        skewed = {"event": Event.JOINED, "stamp": rig.ros_time + offset}
        assert run(rig, 1, r1={}, r2={}, r3=skewed) == set(NAMES)
    assert run(rig, 10, r1={}, r2={}) == {"r1", "r2"}
