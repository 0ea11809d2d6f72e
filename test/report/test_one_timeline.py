"""The report and the replay tell the same night, and only what happened."""

import json
import math
import time
from dataclasses import replace

import pytest

from patrol_adapt import api
from patrol_adapt.cli.main import main
from patrol_adapt.formats.photographs import file_name
from patrol_adapt.model.changes import CostChange, EdgeAction, EdgeChange
from patrol_adapt.model.script import TimedChange
from patrol_adapt.report.analysis import analyze_bag
from patrol_adapt.report.page import report_page
from patrol_adapt.report.recorded.episodes import episodes
from patrol_adapt.runtime.records import HoleRecord
from patrol_adapt.sim.rehearsal.night import MONDAY_NIGHT
from patrol_adapt.view.replay import Replay
from support.night_bags import FROZEN, bag_of, plain_night, shown, with_cut, with_restart
from support.nights import rehearse
from support.planner_rig import close
from support.scene import loop, square, walk
from support.small_sites import example


@pytest.fixture
def in_prague(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setenv("TZ", "CET-1")
        time.tzset()
        yield
    time.tzset()


def test_a_killed_executor_is_away_until_it_is_started_again(tmp_path):
    records = with_restart(166, 232)
    bag = bag_of(tmp_path / "bag", records)
    facts, replay = analyze_bag(bag).facts, Replay(bag)
    [absence] = facts.absences
    assert (absence.reason, absence.end - MONDAY_NIGHT) == ("silent", pytest.approx(234, abs=3))
    [back] = [change for change in facts.changes if "robot is back" in change.causes]
    assert back.time - MONDAY_NIGHT >= 232
    for published in records.of(HoleRecord):
        if 166 < (second := published.stamp - MONDAY_NIGHT) < 232:
            assert shown(replay, second, "risk")["peak"] >= published.peak_exposure
    assert shown(replay, 175, "robots")[0]["heard"] - MONDAY_NIGHT <= 166
    assert "silent" in shown(replay, 200, "alarms")[0]["text"]


def test_a_gap_in_the_recording_is_unknown_and_no_fault_of_the_robot(tmp_path):
    bag = bag_of(tmp_path / "bag", with_cut(150, 230))
    analysis, replay = analyze_bag(bag), Replay(bag)
    assert (analysis.findings, analysis.facts.absences) == ([], [])
    assert "as far as the bag shows" in analysis.verdict
    assert "Nothing was recorded for 8" in analysis.facts.warnings[0]
    states = [
        (shown(replay, s, "isGap"), shown(replay, s, "risk") is None) for s in (140, 190, 300)
    ]
    assert states == [(False, False), (True, True), (False, False)]
    assert [None, None] in [point[1:] for point in json.loads(replay.overview()["history"])]
    assert analysis.facts.highest_exposure(-math.inf, math.inf) < 100


def test_a_slowdown_has_one_peak_in_the_demo_the_report_and_the_replay(tmp_path):
    slow = (EdgeChange(EdgeAction.RETIME, "shop", "paintings", 25),)
    rehearsal = rehearse(example("gallery"), {"steps": 20}, script=[TimedChange(200, slow)])
    bag = bag_of(tmp_path / "bag", rehearsal.run().heard)
    facts, replay = analyze_bag(bag).facts, Replay(bag)
    [episode] = episodes(facts.changes)
    peaks = [shown(replay, second, "risk")["peak"] for second in range(200, 600)]
    assert episode.peak_exposure == facts.weakest.record.peak_exposure
    assert max(peaks) == pytest.approx(episode.peak_exposure, abs=0.1)


def test_no_level_has_an_exposure_that_its_protection_denies(tmp_path):
    nothing = tuple(CostChange(name, 0) for name in "abcd")
    night = plain_night(script=[TimedChange(100, costs=nothing)]).run()
    analysis = analyze_bag(bag_of(tmp_path / "bag", night.heard))
    assert all(each.highest_exposure == 0 for each in analysis.facts.levels if each.per_cent == 100)
    assert "at most" in analysis.time_at_levels


def test_the_time_at_exposures_that_read_alike_is_told_once(tmp_path):
    script = [TimedChange(100, costs=(CostChange("d", 0),))]
    script.append(TimedChange(250, costs=(CostChange("d", 0.01),)))
    site = square(attack_time=30)
    night = rehearse(site, FROZEN, patrol=loop("abc"), seconds=400, script=script).run()
    analysis = analyze_bag(bag_of(tmp_path / "bag", night.heard))
    assert [level.per_cent for level in analysis.facts.levels][:2] == [100, 90]
    assert analysis.time_at_levels.count(" 0.0 for") == 1


def test_the_start_does_not_hide_the_weakest_moment(tmp_path):
    rehearsal = rehearse(example("fence"), robots=["x", "y", "z"], seconds=1500)
    rehearsal.clock.run(1200)
    rehearsal.robots["y"].pause(10)
    facts = analyze_bag(bag_of(tmp_path / "bag", rehearsal.run().heard)).facts
    assert facts.changes[0].record.peak_exposure == 100
    assert facts.weakest.time > facts.start + facts.site.longest_attack_time


def test_a_robot_that_is_known_to_be_elsewhere_is_not_taken_for_shut_in():
    site, room = square(attack_time=30), api.Waypoint("end", 8, 0, 1, 30)
    edges = api.Edge("b", "end", 4), api.Edge("end", "b", 4)
    site = replace(site, waypoints=(*site.waypoints, room), edges=(*site.edges, *edges))
    rows = {**walk().rows, api.State("end", 0): {api.State("b", 0): 1.0}}
    rows[api.State("b", 0)] = {
        **dict.fromkeys(rows[api.State("b", 0)], 0.33),
        api.State("end", 0): 0.01,
    }
    script = [TimedChange(100, tuple(close("b", "end")))]
    rehearsal = rehearse(site, FROZEN, patrol=api.Strategy(rows), seconds=200, script=script).run()
    assert "end" not in {name for _, name in rehearsal.robots["robot"].log.visits}
    for record in rehearsal.heard.of(HoleRecord):
        assert record.peak_exposure < 100
        assert record.site_revision == 1 or "end" not in {
            s.waypoint for s in record.worst_attack.move
        }


def test_an_announced_change_is_named_and_no_row_says_nothing(tmp_path):
    script = [TimedChange(400, tuple(close("paintings", "jewels")), notice=350)]
    rehearsal = rehearse(example("gallery"), {"steps": 20}, script=script, seconds=700).run()
    page = report_page(analyze_bag(bag_of(tmp_path / "bag", rehearsal.heard)))
    assert "preparing for an announced change" in page
    assert "assessed anew" not in page


def test_one_night_is_picked_by_local_time(tmp_path, in_prague, capsys):
    bag = str(bag_of(tmp_path / "bag", with_restart(166, 232)))

    def analysed(start, end):
        status = main(["analyze", bag, "--from", start, "--to", end])
        return status, "".join(capsys.readouterr())

    status, told = analysed("2024-01-01 23:04:40", "2024-01-01T22:06:30Z")
    assert (status, told.splitlines()[0]) == (0, "The site was protected as promised.")
    assert "from Monday 01 January 2024, 23:04 CET" in told
    assert "off patrol for" in analysed("2024-01-01 23:01", "2024-01-02")[1]
    assert "no robot reported" in analysed("2024-02-01", "2024-02-02")[1]
    assert "--from must be" in analysed("22:00", "2024-02-02")[1]


def test_a_visit_links_to_its_photograph(tmp_path, monkeypatch):
    site = square(attack_time=30)
    site = replace(site, waypoints=tuple(replace(w, dwell=2, task="photo") for w in site.waypoints))
    rehearsal = rehearse(site, FROZEN, patrol=walk(), seconds=100).run()
    second, waypoint = rehearsal.robots["robot"].log.visits[3]
    monkeypatch.chdir(tmp_path)
    (tmp_path / "my pictures").mkdir()
    name = file_name(waypoint, MONDAY_NIGHT + second + 1)
    (tmp_path / "my pictures" / name).touch()
    bag_of(tmp_path / "bag", rehearsal.heard)
    assert main(["analyze", "bag", "-o", "report.html", "--photographs", "my pictures"]) == 0
    assert (tmp_path / "report.html").read_text().count(f'href="my%20pictures/{name}"') == 1
