import pytest

from patrol_adapt.formats.script_file import load_script, save_script
from patrol_adapt.formats.site_file import load_site
from patrol_adapt.model.changes import CostChange, EdgeAction, EdgeChange
from patrol_adapt.model.errors import InputError
from patrol_adapt.model.script import ObstacleChange, TimedChange
from patrol_adapt.model.site import Edge, Site, Waypoint
from patrol_adapt.sim.example import EXAMPLE_MAP, EXAMPLE_SITE

SITE = Site(
    "test",
    (Waypoint("no", 0, 0), Waypoint("007", 4, 0, 10, 60), Waypoint("Tür", 4, 4)),
    (Edge("no", "007", 8), Edge("007", "no", 8)),
)
EVERY_KIND = """
version: 1
changes:
  - {at: 30, close: [{from: no, to: 007, one_way: true}, {from: Tür, to: no}]}
  - {at: 10, add: {from: no, to: Tür}, retime: {from: no, to: 007, time: 9.5}}
  - {at: 30, open: {from: no, to: 007}}
  - {at: 50, remove_obstacle: [{from: 007, to: no}]}
  - {at: 40, place_obstacle: {from: no, to: 007}}
  - {at: 0, note: "Payday: double", costs: {007: 20}}
"""


def load(tmp_path, text):
    (tmp_path / "script.yaml").write_text(text, encoding="utf-8")
    return load_script(tmp_path / "script.yaml", SITE)


def test_changes_come_in_order_of_time_and_then_of_the_file(tmp_path):
    close, add = EdgeAction.CLOSE, EdgeAction.ADD
    assert load(tmp_path, EVERY_KIND) == (
        TimedChange(0, costs=(CostChange("007", 20),), note="Payday: double"),
        TimedChange(
            10, (EdgeChange(add, "no", "Tür"), EdgeChange(EdgeAction.RETIME, "no", "007", 9.5))
        ),
        TimedChange(
            30, (EdgeChange(close, "no", "007", one_way=True), EdgeChange(close, "Tür", "no"))
        ),
        TimedChange(30, (EdgeChange(EdgeAction.OPEN, "no", "007"),)),
        TimedChange(40, obstacles=(ObstacleChange("no", "007"),)),
        TimedChange(50, obstacles=(ObstacleChange("007", "no", is_placed=False),)),
    )


def test_a_saved_script_loads_the_same(tmp_path):
    script = load(tmp_path, EVERY_KIND)
    save_script(script, tmp_path / "saved.yaml")
    assert load_script(tmp_path / "saved.yaml", SITE) == script


def test_the_bundled_script_fits_its_site():
    assert len(load_script(EXAMPLE_MAP.with_name("changes.yaml"), load_site(EXAMPLE_SITE))) == 4


@pytest.mark.parametrize(
    ("entry", "cause"),
    [
        ("{costs: {007: 1}}", "'at' is missing"),
        ("{at: -1, costs: {007: 1}}", "at must not be negative"),
        ("{at: 1:30, costs: {007: 1}}", "at must be a number"),
        ("{at: 1}", "nothing changes"),
        ("{at: 1, closed: {from: no, to: 007}}", "did you mean 'close'"),
        ("{at: 1, close: [no, 007]}", "close must be a mapping"),
        ("{at: 1, close: {from: no}}", "'to' is missing"),
        ("{at: 1, close: {from: no, to: Tür}}", "there is no edge"),
        ("{at: 1, close: {from: no, to: Tur}}", "unknown waypoint 'Tur'"),
        ("{at: 1, retime: {from: no, to: 007}}", "needs a time"),
        ("{at: 1, costs: {007: -1}}", "must not be negative"),
        ("{at: 1, costs: {007: .nan}}", "must be a number"),
        ("{at: 1, costs: {no: 1}}", "not a target"),
        ("{at: 1, costs: {007: 1}, open: {from: no, to: 007}}", "its own entry"),
        ("{at: 1, place_obstacle: {from: no, to: Tür}}", "there is no edge"),
        ("{at: 1, place_obstacle: {from: no, to: 007, time: 3}}", "time"),
        ("{at: 1, remove_obstacle: {from: no, to: 007}}", "there is no obstacle"),
        ("{at: 1, place_obstacle: [{from: no, to: 007}, {from: 007, to: no}]}", "already an"),
    ],
)
def test_a_bad_entry_is_refused_with_its_line(tmp_path, entry, cause):
    with pytest.raises(InputError, match=rf"script\.yaml: line 3: change.*{cause}"):
        load(tmp_path, f"changes:\n  - {{at: 0, costs: {{007: 2}}}}\n  - {entry}\n")


def test_a_newer_format_is_refused(tmp_path):
    with pytest.raises(InputError, match="upgrade"):
        load(tmp_path, "version: 2\nchanges: []\n")
