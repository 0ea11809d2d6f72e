import math
from dataclasses import replace

import pytest

from patrol_adapt.evaluation.steady import evaluate
from patrol_adapt.model.changes import EdgeAction, EdgeChange, PendingUpdate, with_closed
from patrol_adapt.runtime.health import Health, Level
from patrol_adapt.runtime.records import AgendaRecord, Battery, Event, Pose
from patrol_adapt.view.alarms import alarm_list
from patrol_adapt.view.live import SILENCE, LivePatrol, Role
from support.executor_bench import Bench
from support.scene import STEP, Scene, SceneMonitor, loop, square, walk
from support.views import SceneView
from support.yard import revision


@pytest.fixture
def view():
    return SceneView(square(attack_time=16)).run(40)


def test_the_figures_are_the_monitors_rounded_to_the_safe_side(view):
    peak, risk = view.monitor.latest.peak_exposure, view.part("risk")
    assert 0 < peak <= risk["peak"] < peak + 0.1
    assert peak <= risk["peak"] < peak + 0.1
    assert risk["isCurrent"]
    assert risk["target"] == view.monitor.latest.worst_attack.target


def test_each_target_has_its_exposure_and_its_last_visit(view):
    exact = evaluate(square(attack_time=16), walk()).targets
    assert dict(view.part("targets")["exposures"]) == pytest.approx(exact, abs=0.1)
    last = {r.destination.waypoint: r.stamp for r in view.scene.reports(Event.ARRIVAL)}
    assert view.part("visits") == [[last[name], 1] for name in "abcd"]


def test_a_silent_monitor_takes_the_figures_and_leaves_a_gap_in_the_history(view):
    view.is_monitor_alive = False
    view.run(SILENCE + STEP)
    assert view.part("monitor") == {"alive": False, "silence": 3}
    assert view.part("risk") is None
    assert view.situation.estimate is None
    view.is_monitor_alive = True
    peaks = [peak for _, _, peak in view.run(1).part("history")]
    assert peaks[-3:] == [view.part("risk")["peak"], None, view.part("risk")["peak"]]


def test_a_latched_figure_is_not_shown_before_the_monitor_is_heard(view):
    late = LivePatrol(0.0)
    late.on_site(view.scene.revision, 0.0)
    late.on_estimate(view.monitor.latest, 0.0)
    late.step(0.1)
    assert (late.frame["risk"], late.frame["history"]) == ("null", "[]")


def test_a_restarted_monitor_does_not_vouch_for_the_last_ones_figure(view):
    fresh = [Health("risk", Level.WARN, "no estimate yet")]
    view.on_statuses("/monitor", Role.MONITOR, fresh, view.scene.now, view.scene.wall)
    LivePatrol.step(view, view.scene.wall)
    assert view.part("risk") is None
    assert view.run(STEP).part("risk")["isCurrent"]  # the estimate may overtake the status


@pytest.mark.parametrize("change", ["site", "plan", "robot"])
def test_a_figure_from_before_a_change_is_marked_until_the_next_comes(view, change):
    scene = view.scene
    scene.is_lost = lambda record: hasattr(record, "hole")
    if change == "site":
        scene.change(with_closed(scene.revision.site, [("a", "c")]))
    elif change == "plan":
        scene.offer(loop("abcd"))
    else:
        scene.executors["robot"].pause()
        view.run(25)
    assert not view.run(3).part("risk")["isCurrent"]
    view.on_estimate(view.monitor.latest, scene.wall)
    assert view.run(STEP).part("risk")["isCurrent"]


def test_the_targets_figures_leave_a_paused_robot_out():
    view = SceneView(square(), {"one": loop("ab"), "two": loop("cd")}).run(20)
    assert dict(view.part("targets")["exposures"]) == dict.fromkeys("abcd", 0)
    view.scene.executors["two"].pause()
    targets = view.run(25).part("targets")
    assert dict(targets["exposures"]) == {"a": 0, "b": 0, "c": 100, "d": 100}
    assert [robot["leftOut"] for robot in view.part("robots")] == ["", "paused"]


def test_a_visit_from_too_far_away_or_from_the_future_is_not_shown(view):
    visits = view.part("visits")
    view.scene.tamper = lambda report: replace(report, pose=Pose(50, 50))
    assert view.run(20).part("visits") == visits
    view.scene.tamper = lambda report: replace(report, stamp=report.stamp + 5000)
    assert view.run(20).part("visits") == visits
    assert view.part("now") == view.scene.now


def test_the_time_follows_a_clock_that_jumps_back(view):
    view.scene.now = 5.0
    assert view.run(10).part("now") == 15
    assert all(time <= 15 for time, _, _ in view.part("history"))


def test_a_pose_that_is_not_a_number_is_not_drawn(view):
    view.scene.tamper = lambda report: replace(report, pose=Pose(math.nan, 0))
    assert view.run(2).part("robots")[0]["pose"] is None


def test_batteries_and_coming_changes_are_shown(view):
    closure = PendingUpdate("night", 2000, (EdgeChange(EdgeAction.CLOSE, "a", "b"),))
    view.hear(AgendaRecord(patrol_id="night", site_revision=1, pending=(closure,)))
    battery = Battery(level=0.4, charger="a", is_charging=True)
    view.scene.tamper = lambda report: replace(report, battery=battery)
    view.run(2)
    assert view.part("pending")[0]["edges"] == [{"action": "close", "ends": ["a", "b"]}]
    assert view.part("robots")[0]["battery"] == {"share": 0.4, "isCharging": True}


def test_a_corridor_that_is_closed_one_way_can_be_closed_and_opened(view):
    view.scene.change(with_closed(view.scene.revision.site, [("b", "a")]))
    corridors = view.run(1).part("site")["corridors"]
    assert len(corridors) == 6
    assert [(c["ends"], c["open"]) for c in corridors if c["closed"]] == [(["a", "b"], True)]


def test_alarms_come_worst_first_once_each_and_go_with_their_node():
    view = SceneView(square(), loop("abcd")).run(20)
    closure = Health("closures", Level.WARN, "north has not confirmed a - b")
    stuck = Health("patrol", Level.ERROR, "stuck: no way on", {"robot": "north"})
    for node, role, healths in (
        ("/planner", Role.PLANNER, [closure, closure, Health("new kind", Level.WARN, "odd")]),
        ("/north/executor", Role.EXECUTOR, [stuck]),
    ):
        view.on_statuses(node, role, healths, view.scene.now, view.scene.wall)
    assert [(alarm["level"], alarm["title"]) for alarm in view.run(1).part("alarms")] == [
        ("error", "Robot north"),
        ("warn", "A closure has not reached every robot"),
        ("warn", "New kind"),
    ]
    assert view.run(SILENCE).part("alarms") == []


def waiting_fleet(count):
    """The statuses of executors that have the site, and no plan."""
    statuses = {}
    for number in range(count):
        bench = Bench()
        bench.executor.receive_site(revision())
        bench.run(5)
        statuses[f"r{number}"] = bench.executor.health()
    return statuses


def test_a_fleet_that_waits_for_its_first_plan_raises_one_alarm():
    monitor = SceneMonitor(Scene(square(), loop("abcd")))
    assert alarm_list({"": monitor.health(), **waiting_fleet(8)}) == [
        {"level": "warn", "title": "The patrol has not begun", "text": "no plan yet"}
    ]


def test_robots_that_miss_a_plan_which_was_sent_share_an_alarm(view):
    view.monitor.on_planner_heartbeat(view.scene.wall)
    [alarm] = alarm_list({"": view.monitor.health(), **waiting_fleet(6)})
    assert alarm["title"] == "Robots r0, r1, r2, r3 and 2 more"
    assert alarm["text"] == "waiting: no plan yet"


def test_the_risk_alarm_keeps_its_words_and_drops_its_figures():
    message = "nothing is protected: hole 0.0, peak exposure 100.0 at a (without robot: charging)"
    [alarm] = alarm_list({"": [Health("risk", Level.WARN, message, {"hole": 0})]})
    assert alarm["text"] == "nothing is protected: without robot: charging"


def test_the_past_is_not_kept_for_ever(view):
    for _ in range(30):
        view.scene.offer(walk())
        view.run(10)
    assert len(view.board.monitor.tracker.tracks["robot"].periods) < 20
