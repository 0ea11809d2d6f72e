"""A planner or an executor that is started twice, and one that is restarted."""

from patrol_adapt.runtime.health import Level
from patrol_adapt.runtime.inbox import Inbox
from patrol_adapt.runtime.planner.state import fresh_state
from patrol_adapt.runtime.records import (
    MapUpdate,
    PlannerHeartbeat,
    RobotReport,
    SiteRevision,
)
from support import yard
from support.nights import alarm, rehearse


def started():
    rehearsal = rehearse(yard.YARD)
    rehearsal.clock.run(60)
    rehearsal.network.publish(MapUpdate(tuple(yard.closing("ab"))))
    rehearsal.clock.run(60)
    return rehearsal


def followed(rehearsal):
    """The patrols that the robot and the monitor go by."""
    revision = rehearsal.monitor.monitor.tracker.published.revision
    return rehearsal.heard.of(RobotReport)[-1].patrol_id, revision.patrol_id


def test_a_second_planner_stands_back_and_nobody_follows_it():
    rehearsal = started()
    first, seen = followed(rehearsal), len(rehearsal.heard.of(RobotReport))
    second = rehearsal.start_planner(fresh_state(yard.YARD, rehearsal.clock.stamp))
    rehearsal.clock.run(120)
    assert {report.patrol_id for report in rehearsal.heard.of(RobotReport)[seen:]} == {first[0]}
    assert followed(rehearsal) == first
    assert "another planner is in charge" in second.refusal
    assert not rehearsal.planner.refusal
    clash = alarm(rehearsal.monitor, "clashes")
    assert (clash.level, "a second planner" in clash.message) == (Level.ERROR, True)


def test_a_planner_that_is_restarted_with_its_state_is_followed_at_once():
    rehearsal = started()
    rehearsal.planner.stop()
    rehearsal.planner = rehearsal.start_planner(rehearsal.planner.saved)
    rehearsal.network.publish(MapUpdate(tuple(yard.closing("cd"))))
    rehearsal.clock.run(0.5)
    assert rehearsal.heard.of(RobotReport)[-1].site_revision == 3
    rehearsal.clock.run(30)
    assert (rehearsal.planner.refusal, alarm(rehearsal.monitor, "clashes").level) == ("", Level.OK)


def test_one_that_is_restarted_without_it_is_followed_once_the_first_is_silent():
    rehearsal = started()
    rehearsal.planner.stop()
    state = fresh_state(yard.YARD, rehearsal.clock.stamp)
    rehearsal.planner = rehearsal.start_planner(state)
    rehearsal.clock.run(4)
    assert followed(rehearsal) == (state.current.patrol_id,) * 2
    assert alarm(rehearsal.monitor, "clashes").level is Level.OK


def test_a_second_executors_reports_count_for_nothing_while_the_first_lives():
    heard = []
    inbox = Inbox(heard.append)
    for second in range(20):
        inbox.hear(RobotReport(robot="r", run_id="first", sequence=second), second)
        if second > 5:
            inbox.hear(RobotReport(robot="r", run_id="second", sequence=second), second + 0.5)
    assert {report.run_id for report in heard} == {"first"}
    assert "a second executor named 'r'" in inbox.health().message
    inbox.step(23)
    assert heard[-1].run_id == "second"


def test_a_newcomer_that_has_gone_again_never_takes_over():
    heard = []
    inbox = Inbox(heard.append)
    inbox.hear(PlannerHeartbeat(0, "first"), 0)
    inbox.hear(SiteRevision(site=yard.YARD, patrol_id="second", revision=1), 0.5)
    inbox.hear(PlannerHeartbeat(1, "first"), 1)
    inbox.step(100)
    assert {record.patrol_id for record in heard} == {"first"}
