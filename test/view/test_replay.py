import json

import pytest

from patrol_adapt.model.changes import CostChange, PendingUpdate, with_closed
from patrol_adapt.model.errors import InputError
from patrol_adapt.report.analysis import analyze_bag
from patrol_adapt.runtime.records import AgendaRecord, Event, RobotReport
from patrol_adapt.view.replay import Replay
from patrol_adapt.view.server import replay_routes
from support.map_samples import V1
from support.scene import START, loop, square
from support.scene_bags import night, write_bag
from support.views import ask, send, served

CHANGE = START + 50


def part(replay, time, name):
    return json.loads(replay.frame_at(time)[name])


@pytest.fixture(scope="module")
def scene():
    scene = night(square(attack_time=16), loop("abcd")).run(20)
    loan = PendingUpdate("loan", START + 900, costs=(CostChange("a", 5),))
    scene.send(AgendaRecord(patrol_id="night", site_revision=1, stamp=scene.now, pending=(loan,)))
    scene.run(30).change(with_closed(scene.revision.site, [("a", "b")]))
    scene.offer(loop("adcb"))
    return scene.run(80)


@pytest.fixture(scope="module")
def bag(scene, tmp_path_factory):
    return write_bag(tmp_path_factory.mktemp("replay") / "bag", scene.records)


def test_a_frame_shows_the_patrol_as_it_was_then(scene, bag):
    replay = Replay(bag)
    assert (replay.start, replay.end) == pytest.approx((START, scene.now), abs=1)
    closed = [
        sum(each["closed"] for each in part(replay, time, "site")["corridors"])
        for time in (0, CHANGE - 1, CHANGE + 1)
    ]
    assert closed == [0, 0, 1]
    peaks = [part(replay, CHANGE + later, "risk")["peak"] for later in (-1, 2, 70)]
    assert peaks == [0, 100, 0]
    assert [len(part(replay, START + time, "pending")) for time in (10, 30)] == [0, 1]
    for arrival in scene.reports(Event.ARRIVAL):
        [robot] = part(replay, arrival.stamp + 0.5, "robots")
        assert robot["pose"] == pytest.approx(arrival.pose, abs=0.01)


def test_a_long_bag_gets_fewer_frames_and_keeps_its_peak(bag):
    replay, whole = Replay(bag, most_frames=8), Replay(bag)
    times = range(round(replay.start), round(replay.end))
    assert len({replay.frame_at(time)["now"] for time in times}) <= 8
    assert part(replay, CHANGE + 2, "risk")["peak"] == 100
    assert replay.overview() == whole.overview()


def test_the_first_releases_bag_has_the_peak_that_the_report_finds():
    history = json.loads(Replay(V1 / "bag").overview()["history"])
    weakest = analyze_bag(V1 / "bag").facts.weakest.record.peak_exposure
    assert max(peak for _, _, peak in history) >= weakest


def test_a_bag_without_reports_is_refused(scene, tmp_path):
    records = [entry for entry in scene.records if not isinstance(entry[1], RobotReport)]
    with pytest.raises(InputError, match="patrol/state"):
        Replay(write_bag(tmp_path / "bag", records))


def test_the_server_sends_what_differs_from_the_frame_that_the_page_has(bag):
    with served(replay_routes(Replay(bag), None)) as address:
        assert ask(address, "setup")["span"]["warnings"] == []
        assert "site" in ask(address, f"frame?time={CHANGE + 1}&has={CHANGE - 1}")
        assert "site" not in ask(address, f"frame?time={CHANGE + 9}&has={CHANGE + 1}")
        assert "must be a number" in ask(address, "frame?time=nan")["error"]
        assert send(address, "steer", {}).status == 404
