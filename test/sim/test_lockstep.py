import pytest

from patrol_adapt.sim.lockstep import Lockstep
from patrol_adapt.sim.robot import STEP


def stepped_with(*robots):
    lockstep = Lockstep(speedup=10, patience=3)
    for robot in robots:
        lockstep.on_command(robot)
    lockstep.on_step(0.0)
    return lockstep


def test_runs_in_real_time_until_a_controller_speaks():
    assert stepped_with().wait_left(0.0) == STEP


def test_waits_for_every_controller():
    lockstep = stepped_with("r", "s")
    lockstep.on_command("r")
    assert lockstep.wait_left(1.0) == 2
    lockstep.on_command("s")
    assert lockstep.wait_left(0.0) == pytest.approx(STEP / 10)


def test_waits_for_a_dead_controller_once_and_takes_it_back_when_it_speaks():
    lockstep = stepped_with("r", "s")
    lockstep.on_command("r")
    lockstep.on_step(3.0)
    assert lockstep.awaited == {"r"}
    lockstep.on_command("r")
    lockstep.on_command("s")
    lockstep.on_step(4.0)
    assert lockstep.awaited == {"r", "s"}


def test_clock_slows_to_real_time_for_a_while_and_never_stops():
    lockstep = Lockstep(speedup=10, patience=3)
    lockstep.keep_real_time(until=5.0)
    for now, wait in (1.0, STEP), (5.0, STEP / 10):
        lockstep.on_step(now)
        lockstep.on_command("a")
        assert lockstep.wait_left(now) == pytest.approx(wait)
