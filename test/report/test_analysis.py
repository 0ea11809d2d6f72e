"""Bags of real executors, with and without planted faults."""

from dataclasses import replace

import pytest

from patrol_adapt.formats.bags.reader import PlannerHeartbeat
from patrol_adapt.model.changes import EdgeAction, EdgeChange, apply_edge_changes
from patrol_adapt.model.errors import InputError
from patrol_adapt.report.analysis import analyze_bag
from patrol_adapt.runtime.records import (
    ClosedEntry,
    Event,
    HoleRecord,
    PlanRecord,
    Pose,
    RobotReport,
    SiteRevision,
)
from support.scene import START, case, loop, square, walk
from support.scene_bags import night, write_bag


@pytest.fixture
def analyze(tmp_path):
    return lambda records: analyze_bag(write_bag(tmp_path / "bag", records))


def faults(analysis):
    return {(finding.kind, finding.subject) for finding in analysis.findings}


def without(kind, records):
    return [entry for entry in records if not isinstance(entry[1], kind)]


def test_an_honest_patrol_is_cleared_with_its_change_recomputed(analyze):
    scene = night(*case("downtown")).run(400).run_until(Event.DEPARTURE)
    site, strategy = case("downtown_costs")
    changed_at = scene.now
    scene.change(site, "dearer targets")
    scene.run(0.5).offer(strategy, kappa=0.1, peak_exposure=68.0)
    analysis = analyze(scene.run(1200).records)

    assert (analysis.as_promised, analysis.facts.warnings) == (True, [])
    _, change = analysis.facts.changes
    assert (change.time, change.causes) == (changed_at, ["dearer targets"])
    assert change.record.hole == pytest.approx(12.348757, abs=1e-5)
    assert change.record.hole == change.published[0].hole
    assert (change.planning_delay, change.record.kappa, change.forecast) == (0.5, 0.1, 68)
    assert change.time_to_switch == scene.reports(Event.SWITCH)[0].stamp - scene.plan.stamp
    assert analysis.facts.weakest is change
    counts = analysis.counts
    assert counts.arrivals == len(scene.reports(Event.ARRIVAL))
    assert (counts.updates, counts.switches) == (1, 1)
    assert counts.hole_estimates == sum(isinstance(r, HoleRecord) for _, r in scene.records)


def test_visits_gaps_and_travel_times_of_a_tour(analyze):
    facts = analyze(night(patrol=loop("abcd")).run(161).records).facts
    assert {(t.visits.count, t.visits.longest_gap) for t in facts.targets} == {
        (10, 16),
        (10, 17),
    }  # 1 s to join
    drives = facts.drives["a", "b"]
    assert (drives.count, drives.late, drives.total, drives.modelled_total) == (10, 0, 40, 40)


def test_a_skipped_target_is_found(analyze):
    scene = night().run(100)
    scene.misbehave(walk("abc", starts="abcd"))
    analysis = analyze(scene.run(300).records)
    assert ("skipped_target", "d") in faults(analysis)
    assert [kind for kind, _ in faults(analysis)].count("skipped_target") == 1
    assert analysis.as_promised is False


def test_a_slow_edge_is_found_and_raises_the_exposure(analyze):
    scene = night()
    scene.slowdown["a", "b"] = 2
    analysis = analyze(scene.run(400).records)
    assert faults(analysis) == {("slow_edge", "a -> b")}
    first, *_, slowed = (change for change in analysis.facts.changes if not change.is_routine)
    assert slowed.record.new_exposure > first.record.new_exposure
    assert slowed.causes == ["a robot is slower than the model"]


def test_a_fixed_loop_with_the_plans_own_frequencies_is_found(analyze):
    scene = night().run(200)
    scene.misbehave(loop("abcdacbdbadc"))
    looping_from = scene.now
    scene.run(300)
    # A robot that loops on purpose would not own up to more memory than the plan has.
    records = [(time, with_memory_0(record)) for time, record in scene.records]
    analysis = analyze(records)
    assert faults(analysis) == {("predictable", "robot")}
    assert analysis.facts.fits["robot"].predictable_from > looping_from


def with_memory_0(record):
    if not isinstance(record, RobotReport) or not record.origin:
        return record
    destination = record.destination and record.destination._replace(memory=0)
    return replace(record, origin=record.origin._replace(memory=0), destination=destination)


def test_moves_that_the_plan_does_not_allow_are_found(analyze):
    scene = night(patrol=loop("abcd")).run(50)
    scene.misbehave(loop("adcb"))
    assert faults(analyze(scene.run(50).records)) == {("off_plan", "robot")}


def test_a_closed_edge_entered_is_found(analyze):
    scene = night(patrol=loop("abcd")).run(20)
    closed = apply_edge_changes(square(), [EdgeChange(EdgeAction.CLOSE, "c", "d")])
    records = [
        (time, replace(record, site=closed) if isinstance(record, SiteRevision) else record)
        for time, record in scene.records
    ]
    analysis = analyze(records)
    assert ("closed_edge", "c -> d") in faults(analysis)
    assert analysis.counts.closed_edge_entries == 1


def test_a_detour_into_a_closed_corridor_is_found_once(analyze):
    scene = night(patrol=loop("abcd")).run(20)
    entry = ClosedEntry(("a", "c"), 1, scene.now)
    scene.tamper = lambda report: replace(report, closed_entries=(entry,))
    analysis = analyze(scene.run(20).records)
    assert faults(analysis) == {("closed_edge", "a -> c")}
    assert analysis.counts.closed_edge_entries == 1


def test_arrivals_of_a_robot_that_never_moved_are_no_visits(analyze):
    scene = night(patrol=loop("abcd"))
    scene.tamper = lambda report: replace(report, pose=Pose(-3.0, 0.0))
    analysis = analyze(scene.run(100).records)
    assert ("false_visit", "robot") in faults(analysis)
    assert analysis.counts.arrivals == 0
    assert analysis.facts.changes[-1].record.peak_exposure == 100


def test_a_stamp_from_the_future_takes_no_other_robot_off_patrol(analyze):
    scene = night(patrol={"one": loop("abcd"), "two": loop("adcb")}).run(50)
    scene.send(replace(scene.reports(Event.ARRIVAL)[-1], robot="three", stamp=1e9))
    analysis = analyze(scene.run(50).records)
    assert faults(analysis) == set()
    assert "stamped in the future" in analysis.facts.warnings[0]


def test_a_pause_is_the_weakest_moment(analyze):
    scene = night(patrol=loop("abcd")).run(100)
    scene.executors["robot"].pause()
    scene.run(200).executors["robot"].resume()
    analysis = analyze(scene.run(100).records)
    (absence,) = analysis.facts.absences
    assert (absence.reason, absence.end) == ("paused", START + 301)
    assert absence.start == START + 97 < analysis.facts.weakest.time < START + 97 + 40
    assert faults(analysis) == {("absent", "robot")}
    back = analysis.facts.changes[-1]
    assert (back.time, back.causes) == (absence.end, ["robot is back"])


def test_a_robot_that_died_and_was_restarted_is_absent_from_its_last_arrival(analyze):
    scene = night(patrol=loop("abcd")).run(100)
    scene.executors.clear()
    scene.listeners.clear()
    scene.run(500).start_robot()
    facts = analyze(scene.run(100).records).facts
    assert facts.absences[0].start == START + 97
    assert facts.absences[0].end == pytest.approx(START + 600, abs=1)
    assert facts.weakest.time == pytest.approx(START + 100, abs=4)


@pytest.mark.parametrize(("silence", "as_promised"), [(30, True), (3000, False)])
def test_a_robot_that_never_came_back_is_told_from_a_shutdown(analyze, silence, as_promised):
    scene = night().run(100)
    end = scene.now + silence
    analysis = analyze([*scene.records, (end, PlannerHeartbeat(end))])
    assert analysis.as_promised is as_promised


def test_a_change_that_no_plan_answered_is_found(analyze):
    scene = night().run(100)
    scene.change(apply_edge_changes(square(), [EdgeChange(EdgeAction.CLOSE, "c", "d")]))
    assert faults(analyze(scene.run(100).records)) == {("no_plan", "revision 2")}


def test_a_late_plan_makes_one_change_with_its_delay(analyze):
    scene = night().run(100)
    scene.change(square(), "the first")
    scene.run(5).change(square(), "the second")
    scene.run(10).offer(loop("abcd"))
    analysis = analyze(scene.run(100).records)
    _, change = analysis.facts.changes
    assert (change.causes, change.planning_delay) == (["the first", "the second"], 15)
    assert analysis.as_promised


def test_a_monitor_that_understated_is_found(analyze):
    records = [
        (time, replace(record, peak_exposure=0) if isinstance(record, HoleRecord) else record)
        for time, record in night().run(20).records
    ]
    assert faults(analyze(records)) == {("understated", "revision 1")}


def test_a_short_pause_and_a_plan_that_does_not_last_break_no_promise(analyze):
    scene = night().run(100)
    scene.executors["robot"].pause()
    scene.run(2).executors["robot"].resume()
    scene.run(100).offer(walk("abc", starts="abcd"), lost_targets={"d": "it is too far"})
    scene.run(1.5).offer(walk())
    assert analyze(scene.run(100).records).as_promised


def test_a_night_that_is_often_unprotected_breaks_its_promise(analyze):
    scene = night(square(attack_time=16), loop("abcd"))
    for _ in range(6):
        scene.run(100).executors["robot"].pause()
        scene.run(2).executors["robot"].resume()
    assert faults(analyze(scene.run(100).records)) == {("unprotected", "square")}


def test_a_target_that_the_plan_gave_up_is_found(analyze):
    assert faults(analyze(night(patrol=walk("abc")).run(200).records)) == {("lost_target", "d")}


def test_each_robot_of_a_fleet_is_checked(analyze):
    scene = night(patrol={"one": walk(), "two": walk()}).run(200)
    analysis = analyze(scene.records)
    assert analysis.as_promised
    assert {robot: fit.checked for robot, fit in analysis.facts.fits.items()} == {
        "one": 50,
        "two": 50,
    }


def test_a_bag_begun_mid_patrol_says_so(analyze):
    scene = night().run(100)
    scene.offer(loop("abcd"))
    scene.run(100)
    scene.records = [(scene.wall, scene.revision), (scene.wall, scene.plan)]
    analysis = analyze(scene.run(100).records)
    assert "began mid-patrol, at revision 1 and plan 2" in analysis.facts.warnings[0]
    assert analysis.verdict == "The site was protected as promised, as far as the bag shows."
    assert analysis.facts.start >= START + 200


@pytest.mark.parametrize(("kind", "topic"), [(PlanRecord, "plan"), (RobotReport, "state")])
def test_without_plans_or_reports_it_cannot_tell(analyze, kind, topic):
    analysis = analyze(without(kind, night().run(50).records))
    assert analysis.as_promised is None
    assert f"no message on patrol/{topic}" in " ".join(analysis.facts.warnings)


def test_without_the_site_it_says_how_to_record_it(analyze):
    with pytest.raises(InputError, match=r"bag: it has no whole message on patrol/site.*latched"):
        analyze(without(SiteRevision, night().run(50).records))


def test_lost_reports_are_counted(analyze):
    records = night().run(100).records
    analysis = analyze(records[:50] + records[53:])
    assert "3 of the robots' reports were lost" in " ".join(analysis.facts.warnings)


def test_a_clock_that_jumped_back_is_spliced(analyze):
    scene = night(patrol=loop("abcd")).run(100)
    scene.now = 0.0
    for driver in scene.drivers.values():
        driver.due = 0.0
    facts = analyze(scene.run(100).records).facts
    assert facts.end == pytest.approx(START + 200, abs=2)
    assert "clock jumped back" in " ".join(facts.warnings)
    assert max(target.visits.longest_gap for target in facts.targets) < 20


@pytest.mark.parametrize(("seconds", "as_promised"), [(5, True), (100, False)])
def test_only_a_short_pause_at_the_very_end_is_a_shutdown(analyze, seconds, as_promised):
    scene = night(patrol=loop("abcd")).run(100)
    scene.executors["robot"].pause()
    analysis = analyze(scene.run(seconds).records)
    assert analysis.as_promised is as_promised
    assert analysis.facts.weakest.record.peak_exposure == (0 if as_promised else 100)
    assert analysis.facts.end == START + (100 if as_promised else 200)
