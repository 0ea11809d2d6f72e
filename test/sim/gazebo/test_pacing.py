from patrol_adapt.sim.gazebo.pacing import Pacing


def in_second_round(*, moves):
    pacing = Pacing(["a", "b"])
    pacing.has_plan = True
    assert not pacing.start_round(0)
    pacing.on_clock(0, 0)
    assert pacing.start_round(0)
    for robot in "ab":
        pacing.on_command(robot, moves=moves)
    pacing.on_clock(0.04, 1)
    assert pacing.start_round(1)
    return pacing


def test_a_round_waits_for_gazebo_and_for_every_robot():
    pacing = in_second_round(moves=True)
    pacing.on_command("a", moves=True)
    pacing.on_clock(0.06, 2)
    assert not pacing.start_round(100)
    pacing.on_clock(0.08, 100)
    assert not pacing.start_round(101)
    pacing.on_command("b", moves=True)
    assert pacing.start_round(101)


def test_a_silent_robot_is_waited_for_longer_if_it_moves():
    moving, standing = in_second_round(moves=True), in_second_round(moves=False)
    for pacing in moving, standing:
        pacing.on_clock(0.08, 2)
    assert standing.start_round(3)
    assert not moving.start_round(3)
    moving.on_clock(0.08, 7)  # a paused Gazebo repeats itself
    assert moving.start_round(8)


def test_time_creeps_until_there_is_a_plan():
    pacing = Pacing([])
    pacing.on_clock(0, 0)
    assert not pacing.start_round(0.1)
    assert pacing.start_round(0.3)


def test_steps_that_gazebo_refused_are_asked_for_again():
    pacing = in_second_round(moves=False)
    pacing.on_refusal()
    assert pacing.start_round(2)
