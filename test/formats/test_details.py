"""Delays, timetables and the other details that travel beside the released messages."""

import math
from dataclasses import replace

import pytest

from patrol_adapt.formats import facts
from patrol_adapt.formats.pairing import plan_pairing, site_pairing
from patrol_adapt.formats.site_file import load_site, save_site
from patrol_adapt.model.changes import CostChange, PendingUpdate
from patrol_adapt.model.errors import InputError
from patrol_adapt.model.strategy import State, Timetable
from patrol_adapt.report.recorded.calibration import calibrated_site
from patrol_adapt.ros import conversion
from patrol_adapt.runtime import records
from patrol_adapt.runtime.planner.drive_estimate import Drive
from support.planner_rig import close, yard
from support.small_sites import tour

SITE = """\
delays: [{factor: 1.1, chance: 0.3}, {factor: 1.5, chance: 0.05}]
turn_time: 4
waypoints:
  - {name: dock, x: 0, y: 0, charger: true, yaw: -3}
  - {name: hall, x: 0, y: 4}
  - {name: vault, x: 4, y: 0, cost: 100, attack_time: 60, dwell: 5, task: photograph}
edges:
  - {from: dock, to: vault, time: 8, delays: [{extra: 30, chance: 0.02}]}
  - {from: dock, to: hall, time: 8, delays: []}
  - {from: hall, to: vault, time: 10}
"""


def loaded(folder, text=SITE):
    (folder / "site.yaml").write_text(text)
    return load_site(folder / "site.yaml")


def test_a_site_file_keeps_its_details(tmp_path):
    site = replace(loaded(tmp_path), tick=1)
    assert site.longest_ticks["dock", "hall"] == 8
    assert site.outcomes(("dock", "vault")) == ((8, 0.98), (38, 0.02))
    assert [each.ticks for each in site.outcomes(("vault", "hall"), "hall")] == [19, 20, 24]
    save_site(site, tmp_path / "copy.yaml")
    assert load_site(tmp_path / "copy.yaml") == site


@pytest.mark.parametrize(
    ("right", "wrong", "words"),
    [
        ("chance: 0.3", "chance: 0.96", "chances sum to 1.01"),
        ("factor: 1.1", "factor: 0.9", "factor must be at least 1"),
        ("extra: 30", "exta: 30", "unknown key 'exta'; did you mean 'extra'"),
        ("extra: 30, ", "", "needs a factor or an extra"),
        ("turn_time: 4", "turn_time: -4", "turn_time must not be negative"),
        ("dwell: 5, ", "", "no dwell"),
        ("task: photograph", "task: take a photo", "name of a ROS service"),
    ],
)
def test_bad_details_get_one_line(tmp_path, right, wrong, words):
    with pytest.raises(InputError, match=words) as refusal:
        loaded(tmp_path, SITE.replace(right, wrong))
    assert "\n" not in str(refusal.value)


@pytest.mark.parametrize("facts_come_first", [True, False])
def test_a_site_waits_for_its_own_facts(tmp_path, facts_come_first):
    revision = records.SiteRevision(site=loaded(tmp_path), patrol_id="p", revision=2, cause="why")
    its = records.SiteFacts(patrol_id="p", site_revision=2, site=revision.site)
    pairing = site_pairing()
    pairing.take_facts(conversion.facts_message(replace(its, site_revision=1, site=yard())))
    steps = [
        lambda: pairing.take(conversion.site_message(revision)),
        lambda: pairing.take_facts(conversion.facts_message(its)),
    ]
    assert [step() for step in steps[:: -1 if facts_come_first else 1]] == [None, revision]


def test_a_plain_site_needs_no_facts_whatever_its_cause_says():
    cause = "a user wrote (see site_facts)"
    revision = records.SiteRevision(site=yard(), patrol_id="p", revision=1, cause=cause)
    assert site_pairing().take(conversion.site_message(revision)).site == yard()


def test_a_plan_waits_for_its_timetables():
    strategy = replace(tour("abcd"), timetable=Timetable(State("b", 0), 7.5, 30, 1))
    plan = records.PlanRecord(fleet={"r": strategy}, patrol_id="p", plan_id=3, site_revision=1)
    pairing = plan_pairing()
    assert pairing.take(conversion.plan_message(plan)) is None
    assert pairing.take_facts(conversion.facts_message(plan)) == plan


def test_facts_survive_the_wire():
    update = PendingUpdate("night", 99.0, tuple(close("a", "b")), (CostChange("c", 5),), "me")
    orders = {"r": records.ChargeOrder("dock", 12.0)}
    planner = records.SiteFacts(
        patrol_id="p", site_revision=1, pending=(update,), charge_orders=orders
    )
    assert facts.site_facts_from_message(conversion.facts_message(planner)) == planner
    battery = records.Battery(level=0.5, charger="dock", time_left=3, run_time=math.inf)
    missed = (records.MissedVisit("a", "no image", 1, 5.0),)
    robot = records.RobotFacts(robot="r", battery=battery, missed_visits=missed)
    assert facts.robot_facts_from_message(conversion.facts_message(robot)) == robot


def test_a_calibrated_site_has_the_door_and_the_quicker_corridor():
    drives = ([Drive(("a", "b"), 5)] * 9 + [Drive(("a", "b"), 35)] + [Drive(("b", "c"), 2)] * 9) * 3
    edges = calibrated_site(yard(), drives).edge_by_key
    assert [(round(d.chance, 1), d.extra) for d in edges["a", "b"].delays] == [(0.3, 30)]
    assert (edges["b", "c"].time, edges["c", "d"]) == (2.1, yard().edge_by_key["c", "d"])
