import pytest

from support.map_samples import PATROLLING_SIM, imported, positions, refusal, times


@pytest.mark.parametrize("gap", [" ", "\r\n", "\t"])
def test_pixels_become_metres_and_no_edge_beats_its_straight_line(gap, tmp_path):
    result = imported(tmp_path, PATROLLING_SIM.replace(" ", gap))
    assert positions(result.site) == {"0": (-1, 2), "1": (4, 2), "2": (4, -2)}
    assert times(result.site) == {("0", "1"): 5, ("1", "0"): 6, ("1", "2"): 20, ("2", "1"): 4}
    assert len(result.site.targets) == 3
    assert any("give --map" in note for note in result.notes)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("3 100", "4 100", "ends before the id of vertex 4 of 4"),
        ("3 100", "2 100", "line 4: the file goes on"),
        ("3 100", "999999999 100", "past the limit"),
        ("0 0 0 1", "0 0 0 2", "is the number of neighbours right?"),
        ("1 N 2", "5 N 2", "line 4: an edge ends at '5'"),
        ("0.5", "0,5", "line 1: the resolution must be a number, not '0,5'; use a decimal point"),
    ],
)
def test_refusals(old, new, cause, tmp_path):
    assert cause in refusal(imported, tmp_path, PATROLLING_SIM.replace(old, new))
