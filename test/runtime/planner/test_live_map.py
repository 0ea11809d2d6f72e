from dataclasses import replace

import numpy as np
import pytest

from patrol_adapt.model.changes import EdgeAction, EdgeChange
from patrol_adapt.model.errors import InputError
from patrol_adapt.model.occupancy import OccupancyMap
from patrol_adapt.runtime.planner.state import fresh_state
from patrol_adapt.runtime.records import Pose
from support.executor_bench import Nav2Bench
from support.planner_rig import Rig, close, reopen, yard

ON_AB = 2, 0


def grid(*obstacles, origin=(-1.05, -1.05), shape=(70, 110), resolution=0.1):
    occupied = np.zeros(shape, dtype=bool)
    blank = OccupancyMap(~occupied, occupied, resolution, origin)
    for point in obstacles:
        occupied[tuple(np.rint(blank.to_cells(point)).astype(int))] = True
    return replace(blank, free=~occupied)


def show(rig, seen, seconds, robot_at=(1, 0)):
    """The closed edges after a grid a second for that long."""
    for _ in range(seconds):
        rig.report(pose=Pose(*robot_at))
        rig.planner.see(seen)
        rig.wait(1)
    return {"".join(edge.key) for edge in rig.site.edges if edge.closed}


def test_obstacle_that_stays_closes_the_edge_until_it_has_been_gone_a_while():
    rig = Rig()
    assert show(rig, grid(ON_AB), 4) == set()
    assert show(rig, grid(ON_AB), 1) == {"ab", "ba"}
    assert show(rig, grid(), 9) == show(rig, grid(ON_AB), 1) == {"ab", "ba"}
    assert show(rig, grid(), 9) == {"ab", "ba"}
    assert show(rig, grid(), 1) == set()
    assert len(rig.sites) == 3


def test_passers_by_cause_no_replanning():
    rig = Rig().finish_all()
    for _ in range(5):
        show(rig, grid(ON_AB), 4)
        show(rig, grid(), 1)
    rig.finish_all()
    assert (len(rig.sites), len(rig.plans)) == (1, 1)


def test_map_that_is_sent_once_counts_too():
    rig = Rig()
    rig.planner.see(grid(ON_AB))
    rig.wait(5)
    assert not rig.site.is_open("a", "b")


@pytest.mark.parametrize(("aside", "closed"), [(0.2, {"ab", "ba"}), (0.3, set())])
def test_clearance(aside, closed):
    assert show(Rig(), grid((2, aside)), 5) == closed


def test_edge_is_followed_round_its_corners():
    site = yard()
    bent = replace(site.edges[0], via=((0, -0.8), (4, -0.8)))
    state = fresh_state(replace(site, edges=(bent, *site.edges[1:])), 0)
    assert show(Rig(state), grid(ON_AB), 5) == {"ba"}
    assert show(Rig(state), grid((2, -0.8)), 5) == {"ab"}


def test_added_edge_is_watched():
    rig = Rig()
    assert show(rig, grid((2, 2)), 5) == set()
    rig.planner.update_map([EdgeChange(EdgeAction.ADD, "a", "c")])
    assert show(rig, grid((2, 2)), 5) == {"ac", "ca"}


def test_rolling_window_neither_closes_nor_opens_what_it_cannot_see():
    rig, near_a = Rig(), grid(shape=(20, 20))
    show(rig, grid(ON_AB), 2)
    assert show(rig, near_a, 20) == set()
    show(rig, grid(ON_AB), 5)
    assert show(rig, near_a, 20) == {"ab", "ba"}
    assert show(rig, grid(origin=(1, -1), shape=(20, 20)), 10) == set()


def test_clear_map_does_not_reopen_what_an_operator_closed():
    rig = Rig()
    show(rig, grid(ON_AB), 5)
    rig.planner.update_map(close("a", "b"))
    assert show(rig, grid(), 20) == {"ab", "ba"}


def test_operator_can_reopen_until_the_obstacle_is_seen_again():
    rig = Rig()
    show(rig, grid(ON_AB), 5)
    rig.planner.update_map(reopen("a", "b"))
    assert show(rig, grid(shape=(20, 20)), 20) == set()
    assert show(rig, grid(ON_AB), 5) == {"ab", "ba"}


def test_closure_outlives_a_restart_until_the_edge_is_seen_clear():
    rig = Rig()
    show(rig, grid(ON_AB), 5)
    restarted = Rig(rig.saved[-1])
    assert show(restarted, grid(origin=(50, 50)), 20) == {"ab", "ba"}
    assert show(restarted, grid(), 1, robot_at=(1, 0)) == {"ab", "ba"}
    assert show(restarted, grid(), 10, robot_at=(3, 0)) == set()


def test_a_clearing_from_afar_or_through_a_wall_reopens_nothing():
    rig = Rig()
    show(rig, grid(ON_AB), 5)
    assert show(rig, grid(), 30, robot_at=(2, 2.8)) == {"ab", "ba"}
    wall = [(x / 10, 0.7) for x in range(10, 31)]
    assert show(rig, grid(*wall), 30, robot_at=(2, 1.5)) == {"ab", "ba"}
    assert show(rig, grid(), 10, robot_at=(2, 1.5)) == set()


def test_an_obstacle_that_no_robot_has_seen_for_long_is_put_to_a_try():
    rig, far = Rig(blocked_retry_time=20), (8, 4)
    assert show(rig, grid(ON_AB), 50) == {"ab", "ba"}
    assert show(rig, grid(ON_AB), 18, far) == {"ab", "ba"}
    assert show(rig, grid(ON_AB), 30, far) == set()
    assert show(rig, grid(ON_AB), 5) == {"ab", "ba"}
    assert show(rig, grid(ON_AB), 38, far) == {"ab", "ba"}
    assert show(rig, grid(ON_AB), 4, far) == set()


def test_a_map_that_does_not_come_from_the_robots_is_believed_everywhere():
    rig, far = Rig(map_look_range=0, blocked_retry_time=5), (8, 4)
    assert show(rig, grid(ON_AB), 30, far) == {"ab", "ba"}
    assert show(rig, grid(), 10, far) == set()


def test_absurdly_fine_grid_is_refused():
    with pytest.raises(InputError, match="too small"):
        Rig().planner.see(grid(resolution=1e-6))


def test_our_own_keepout_mask_keeps_no_edge_closed():
    """Nav2's costmap shows the mask that an executor makes from the planner's site."""
    rig, bench = Rig(), Nav2Bench(yard(), start=(0, 4))

    def costmap(*obstacles):
        bench.executor.receive(rig.agendas[-1])
        bench.executor.receive(rig.sites[-1])
        mask = bench.executor.keepout_mask()
        along = [(x / 10, 0) for x in range(41)]
        cells = [tuple(np.rint(mask.to_cells(point)).astype(int)) for point in along]
        inside = [
            0 <= row < len(mask.occupied) and 0 <= column < mask.occupied.shape[1]
            for row, column in cells
        ]
        masked = [
            point
            for point, cell, is_in in zip(along, cells, inside, strict=True)
            if is_in and mask.occupied[cell]
        ]
        return grid(*obstacles, *masked)

    def closed_after(seconds, *obstacles):
        return [show(rig, costmap(*obstacles), 1) for _ in range(seconds)][-1]

    assert closed_after(6, ON_AB) == {"ab", "ba"}
    assert closed_after(11) == set()
    rig.planner.update_map(close("a", "b"))
    assert closed_after(30) == {"ab", "ba"}
    assert not np.array_equal(costmap().occupied, grid().occupied)
    assert not rig.planner.keeper.layers.obstructed
