import pytest

from support.planner_rig import EDGE_TIME, Rig, close, reopen

BLOCKED = frozenset({("a", "b"), ("b", "a")})


@pytest.fixture
def rig():
    rig = Rig(blocked_retry_time=100).finish_all()
    find_blocked(rig)
    return rig


def find_blocked(rig):
    rig.report(avoided=BLOCKED)
    rig.wait()


def seconds_until_open(rig):
    started = rig.ros_time
    while not rig.site.is_open("a", "b") and rig.ros_time < started + 5000:
        rig.wait(10)
    return rig.ros_time - started


def test_blocked_edge_is_closed_and_planned_around(rig):
    rig.finish_all()
    assert rig.sites[-1].cause == "robot found a -> b, b -> a blocked"
    assert not any(rig.site.is_open(*key) for key in BLOCKED)
    assert rig.plans[-1].site_revision == 2


def test_waits_double_up_to_a_limit_until_a_robot_gets_through(rig):
    waits = []
    for _ in range(6):
        waits.append(seconds_until_open(rig))
        find_blocked(rig)
    assert waits == [100, 200, 400, 800, 1600, 1600]
    seconds_until_open(rig)
    rig.drive("a", "b", EDGE_TIME)
    find_blocked(rig)
    assert seconds_until_open(rig) == 100
    assert rig.site.is_open("b", "a")


def test_retry_does_not_reopen_what_an_operator_closed(rig):
    rig.planner.update_map(close("a", "b"))
    assert seconds_until_open(rig) == 5000
    rig.planner.update_map(reopen("a", "b"))
    assert rig.site.is_open("a", "b")


def test_operator_can_reopen_and_a_report_from_before_does_not_undo_it(rig):
    rig.planner.update_map(reopen("a", "b"))
    rig.report(avoided=BLOCKED, site_revision=1)
    assert rig.site.is_open("a", "b")


def test_overheard_closure_that_is_reported_after_its_reopening_is_no_blockage():
    rig = Rig()
    rig.planner.update_map(close("a", "b"))
    rig.planner.update_map(reopen("a", "b"))
    rig.report(avoided=BLOCKED, site_revision=1)
    assert rig.site.is_open("a", "b")


def test_wait_starts_over_when_time_jumps_back(rig):
    rig.wait(-1000)
    assert seconds_until_open(rig) == 100


def test_blocked_edge_is_retried_after_a_restart(rig):
    restarted = Rig(rig.saved[-1], blocked_retry_time=100)
    restarted.wait()
    assert seconds_until_open(restarted) == 100


def test_unknown_edge_is_ignored(rig):
    rig.report(avoided=frozenset({("x", "y")}))
    assert rig.sites[-1].revision == 2
