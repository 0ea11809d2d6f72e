"""Delays, turn times, tasks and chargers in site files."""

from dataclasses import replace

import pytest

from patrol_adapt.formats.site_file import load_site, save_site
from patrol_adapt.model.errors import InputError
from patrol_adapt.report.recorded.calibration import calibrated_site
from patrol_adapt.runtime.planner.drive_estimate import Drive
from support.planner_rig import yard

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


def test_a_calibrated_site_has_the_door_and_the_quicker_corridor():
    drives = ([Drive(("a", "b"), 5)] * 9 + [Drive(("a", "b"), 35)] + [Drive(("b", "c"), 2)] * 9) * 3
    edges = calibrated_site(yard(), drives).edge_by_key
    assert [(round(d.chance, 1), d.extra) for d in edges["a", "b"].delays] == [(0.3, 30)]
    assert (edges["b", "c"].time, edges["c", "d"]) == (2.1, yard().edge_by_key["c", "d"])
