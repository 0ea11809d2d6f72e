import json
from dataclasses import replace
from pathlib import Path

import pytest

from patrol_adapt.formats.state_file import StateFile, load_state
from patrol_adapt.model.changes import CostChange, EdgeAction, EdgeChange
from patrol_adapt.model.errors import InputError
from patrol_adapt.model.strategy import State
from support.planner_rig import Figures, Rig, close, yard

VERSION_1 = Path(__file__).parents[1] / "fixtures/v1/planner_state.json"


def eventful_state():
    rig = Rig().finish_all()
    rig.wait(12.5)
    rig.planner.update_map([*close("a", "b"), EdgeChange(EdgeAction.ADD, "a", "c", 7, True)])
    for _ in range(3):
        rig.drive("c", "e", 10)
    rig.report(avoided=frozenset({("d", "c")}))
    rig.planner.update_costs([CostChange("e", 60.5)], 'the "gate"\thouse')
    rig.finish()
    rig.report()
    rig.wait(wall=1.0)
    rig.finish([Figures(45, 46, is_bridge=True)])
    state = rig.saved[-1]
    layers = replace(state.layers, obstructed=frozenset({("a", "b")}))
    last = state.plans[-1]
    last = replace(last, record=replace(last.record, lost_targets={"e": "too far"}))
    return replace(state, layers=layers, plans=(*state.plans[:-1], last))


@pytest.fixture
def file(tmp_path):
    file = StateFile(tmp_path / "new folder" / "state.json")
    yield file
    file.close()


def test_every_save_reads_back_the_same(file):
    assert file.load(yard()) is None
    for state in (*Rig().finish_all().saved, eventful_state()):
        file.save(state)
        assert file.load(yard()) == state


def test_version_1_opens_whole():
    state = load_state(VERSION_1)
    current, layers, (first, bridge) = state.current, state.layers, state.plans
    assert state.original == first.site == yard()
    assert (current.revision, current.stamp, len(current.patrol_id)) == (5, 12.5, 32)
    assert current.cause == 'the "gate"\thouse: cost of e to 60.5'
    assert (layers.blocked, layers.obstructed) == ({("d", "c")}, {("a", "b")})
    assert layers.learned == {("c", "e"): 10.5}
    assert layers.declared.waypoint("e").cost == 60.5
    assert layers.declared.edge_by_key["a", "c"].time == 7
    assert {"".join(edge.key) for edge in current.site.edges if edge.closed} == {"ab", "ba", "dc"}
    plan = bridge.record
    assert (first.record.plan_id, plan.plan_id, plan.site_revision) == (1, 2, 5)
    assert (plan.is_bridge, plan.kappa, plan.stamp, bridge.site) == (True, 0.5, 12.5, current.site)
    assert (plan.protection, plan.exposure, plan.peak_exposure) == (55, 45, 46)
    assert plan.lost_targets == {"e": "too far"}
    assert plan.fleet["robot"].rows[State("a", 6)] == {State("d", 6): 0.5, State("c", 6): 0.5}


@pytest.mark.parametrize(
    ("edit", "difference"),
    [
        (lambda site: replace(site, edges=site.edges[1:]), "edge 'a' -> 'b' differs"),
        (lambda site: replace(site, tick=0.5), "its tick differs"),
        (
            lambda site: replace(
                site, waypoints=(*site.waypoints, replace(site.waypoints[0], name="f"))
            ),
            "waypoint 'f' differs",
        ),
    ],
)
def test_changed_site_file_is_named_and_the_state_kept(file, edit, difference):
    file.save(eventful_state())
    with pytest.raises(InputError, match=f"site file has changed.*{difference}.*move the state"):
        file.load(edit(yard()))
    assert file.load(yard()).current.revision == 5


@pytest.mark.parametrize("share", [0, 0.01, 0.5, 0.999])
def test_cut_off_file_is_called_damaged(file, share):
    whole = VERSION_1.read_bytes()
    file.path.write_bytes(whole[: int(share * len(whole))])
    with pytest.raises(InputError, match=r"state\.json: the state file is damaged \(.+\); restore"):
        file.load(yard())


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"version": 2}, "upgrade patrol_adapt"),
        ({"format": None}, "not a planner's state file"),
        ({"revision": 2}, "damaged.*for revision 5 of 2"),
        ({"blocked": [["a", "z"]]}, "damaged.*no edge 'a' -> 'z'"),
        ({"stamp": -1}, "damaged.*stamp"),
    ],
)
def test_wrong_content_is_explained(file, changes, cause):
    file.path.write_text(json.dumps({**json.loads(VERSION_1.read_text()), **changes}))
    with pytest.raises(InputError, match=cause):
        file.load(yard())


def test_no_missing_key_goes_unnoticed(file):
    document = json.loads(VERSION_1.read_text())
    for mapping in document, document["plans"][0]:
        for key in mapping.keys() - {"format", "version"}:
            value = mapping.pop(key)
            file.path.write_text(json.dumps(document))
            mapping[key] = value
            with pytest.raises(InputError, match=f"damaged.*'{key}' is missing"):
                file.load(yard())


def test_two_planners_cannot_share_a_file(file):
    with pytest.raises(InputError, match="another planner"):
        StateFile(file.path)
    file.close()
    StateFile(file.path).close()


def test_a_state_keeps_the_coarser_tick_that_was_once_chosen_for_its_site(file):
    state = Rig().finish_all().saved[-1]
    file.save(state)
    finer = replace(yard(), tick=yard().tick / 2)
    assert file.load(replace(finer, is_tick_chosen=True)) == state
    with pytest.raises(InputError, match="has changed"):
        file.load(finer)
