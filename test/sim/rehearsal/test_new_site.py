"""A running patrol takes a whole new version of its site."""

import random
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise

import pytest

from patrol_adapt import api
from patrol_adapt.formats.state_file import StateFile
from patrol_adapt.model.changes import CostChange, PendingUpdate
from patrol_adapt.report.recorded.recording import Recording
from patrol_adapt.runtime.records import (
    Event,
    HoleRecord,
    Mode,
    PlanRecord,
    RobotReport,
    SiteRevision,
)
from patrol_adapt.sim.example import EXAMPLE_MAP
from support.editing import RefusedError, editing, random_change
from support.nights import rehearse
from support.planner_rig import close
from support.scene import square


def with_room(site):
    """A valuable waypoint e, beyond c."""
    x, y = site.waypoint("c").position
    edges = api.Edge("c", "e", 4), api.Edge("e", "c", 4)
    room = api.Waypoint("e", x + 2, y, 100, site.longest_attack_time)
    return replace(site, waypoints=(*site.waypoints, room), edges=(*site.edges, *edges))


def send(rehearsal, old, new):
    rehearsal.planner.planner.update_site(new, "editor")
    rehearsal.world.rebuild(old, new)


def check_figures(rehearsal):
    """No theft that really succeeded was said to be sure to fail, and the night has a report."""
    world, figures = rehearsal.world, rehearsal.figures
    visits = sorted(visit for robot in rehearsal.robots.values() for visit in robot.log.visits)
    for name in world.site.target_index:
        versions = [(at, world.site_at(at), place) for at, place in visits]
        seen = [at for at, site, place in versions if name in site.seen_from({place})]
        for start, end in pairwise(seen):
            site = world.site_at(start + world.site_at(start).target(name).attack_time)
            if name in site.target_index and site.target(name).attack_time + 1 < end - start:
                before = [figure for at, figure in figures if at <= start][-1:]
                assert max(before + [figure for at, figure in figures if start < at <= end]) > 0
    recording = Recording()
    for record in rehearsal.heard.of((RobotReport, SiteRevision, PlanRecord, HoleRecord)):
        recording.take(record)
    assert recording.facts("night").site == rehearsal.planner.saved.current.site


def started(site, **night):
    rehearsal = rehearse(site, **night)
    rehearsal.clock.run(200)
    return rehearsal, rehearsal.planner.planner


def test_a_new_room_is_answered_like_any_change_and_no_robot_stops():
    site = square(attack_time=120)
    rehearsal, planner = started(site, seconds=900)
    planner.update_costs([CostChange("a", 7)])
    heard = len(rehearsal.heard)
    send(rehearsal, site, with_room(site))
    after = rehearsal.run().heard[heard:]
    assert planner.keeper.current.site.target("a").cost == 7
    assert "e" in {name for _, name in rehearsal.robots["robot"].log.visits}
    assert {r.mode for r in after if isinstance(r, RobotReport)} == {Mode.PATROLLING}
    assert [r for r in after if isinstance(r, HoleRecord)][-1].peak_exposure == 0
    check_figures(rehearsal)


def test_the_new_site_s_own_cost_wins_over_an_older_update():
    site = square()
    _, planner = started(site)
    planner.update_costs([CostChange("a", 7), CostChange("b", 8)])
    planner.update_site(site.with_costs({"a": 55}))
    assert [t.cost for t in planner.keeper.current.site.targets][:2] == [55, 8]


def test_a_closed_corridor_stays_closed_when_it_is_split():
    site = square()
    _, planner = started(site)
    planner.update_map(close("a", "b"))
    (ax, ay), (bx, by) = (site.waypoint(name).position for name in "ab")
    halves = [api.Edge(*key, 3) for key in ("am", "ma", "mb", "bm")]
    planner.update_site(
        replace(
            site,
            waypoints=(*site.waypoints, api.Waypoint("m", (ax + bx) / 2, (ay + by) / 2)),
            edges=(*(e for e in site.edges if set(e.key) != {"a", "b"}), *halves),
        )
    )
    closed = {e.key for e in planner.keeper.current.site.edges if e.closed}
    assert closed == {edge.key for edge in halves}


def test_a_site_that_does_not_fit_is_refused_and_changes_nothing():
    site = with_room(square())
    rehearsal, planner = started(site)
    planner.announce(PendingUpdate("late", rehearsal.clock.stamp + 999, (), (CostChange("e", 1),)))
    before = planner.keeper.current
    for new, words in (square(), "'late' would not fit"), (replace(site, name="x"), "restart"):
        with pytest.raises(api.InputError, match=words):
            planner.update_site(new)
    assert planner.keeper.current is before


def test_the_new_site_survives_a_restart_with_the_old_file_or_the_new(tmp_path):
    site = square()
    rehearsal, planner = started(site)
    planner.update_site(with_room(site))
    file = StateFile(tmp_path / "state.json")
    file.save(rehearsal.planner.saved)
    for on_disk in site, with_room(site):
        assert file.load(on_disk).layers == planner.keeper.layers
    file.close()


@pytest.mark.parametrize("seed", range(4))
def test_robots_go_on_through_any_edits_and_the_figure_holds(seed, tmp_path):
    rng, path = random.Random(seed), tmp_path / "site.yaml"
    with editing(path, EXAMPLE_MAP) as editor:
        for place in [1, 1], [14, 9], [8, 1]:
            editor("add", kind="valuable", at=place)
        editor("save")
        site = api.load_site(path)
        rehearsal, _ = started(site, robots=["x", "y"][: 1 + seed % 2], seconds=1500)
        for _ in range(10):
            action, values = random_change(editor, rng)
            with suppress(RefusedError):
                if editor(action, **values)["problems"]:
                    editor("undo")
            editor("save")
            send(rehearsal, site, site := api.load_site(path))
            rehearsal.clock.run(rng.choice([1, 20, 150]))
    reports = rehearsal.run().heard.of(RobotReport)
    assert rehearsal.planner.failures == []
    assert Event.ARRIVAL in {report.event for report in reports[-60:]}
    check_figures(rehearsal)
