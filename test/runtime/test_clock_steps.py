"""The wall clock is set, as by NTP, and simulated time begins anew."""

from dataclasses import replace

from patrol_adapt.runtime.clock_steps import ClockSteps
from patrol_adapt.runtime.health import Level
from patrol_adapt.runtime.records import RobotReport, SiteRevision
from support import yard
from support.nights import rehearse
from support.scene import Scene, SceneMonitor, loop
from support.watched_square import CLOSED, REVERSE, SITE, TOUR


def test_a_forward_step_is_no_slow_drive():
    rehearsal = rehearse(yard.YARD, patrol=loop("abcd"))
    rehearsal.clock.run(100)
    rehearsal.clock.offset += 3600
    rehearsal.run()
    assert max(report.travel_time for report in rehearsal.heard.of(RobotReport)) < 13
    assert [revision.site for revision in rehearsal.heard.of(SiteRevision)] == [yard.YARD]
    assert len(rehearsal.robots["robot"].log.visits) >= 45
    assert rehearsal.monitor.monitor.tracker.exposure() == 0


def test_a_step_is_told_from_the_passing_of_time():
    steps = ClockSteps()
    assert [steps.observe(*times) for times in ((1000, 5), (1060, 65), (4661, 66))] == [0, 0, 3600]
    assert (steps.health().level, "+3600 s" in steps.health().message) == (Level.WARN, True)


def test_a_saved_stamp_from_an_earlier_run_of_the_simulation_does_not_stick():
    scene = Scene(SITE, TOUR)
    scene.is_lost = lambda record: isinstance(record, SiteRevision) and record.revision == 1
    monitor = SceneMonitor(scene)
    scene.begin()
    monitor.hear(replace(scene.revision, stamp=scene.now + 5000))
    scene.run(60)
    scene.change(CLOSED)
    scene.offer(REVERSE)
    scene.run(200)
    assert [estimate.record.peak_exposure for estimate in monitor.estimates] == [0, 100, 0]
