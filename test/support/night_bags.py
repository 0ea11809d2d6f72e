"""Bags of rehearsed nights, which are on the wall clock, with things going wrong at known times."""

import json
from contextlib import closing

from patrol_adapt.formats.bags.record_writer import RecordWriter
from patrol_adapt.sim.rehearsal.night import MONDAY_NIGHT, RobotSettings
from patrol_adapt.sim.rehearsal.robot import RehearsedRobot
from support.nights import rehearse
from support.scene import square, walk

FROZEN = {"improve_budget": 0, "learn_travel_times": False}


def bag_of(path, records):
    with closing(RecordWriter(path, "map")) as writer:
        for record in records:
            writer.write(record, record.stamp)
    return path


def plain_night(seconds=400, **more):
    return rehearse(square(attack_time=30), FROZEN, patrol=walk(), seconds=seconds, **more)


def with_restart(killed_at, started_at):
    rehearsal = plain_night()
    rehearsal.clock.run(killed_at)
    rehearsal.robots["robot"].stop()
    rehearsal.clock.run(started_at - killed_at)
    rehearsal.robots["robot"] = RehearsedRobot(
        RobotSettings(robot="robot"),
        rehearsal.floor.bodies["robot"],
        turn_rate=1.0,
        battery=None,
        floor=rehearsal.floor,
        world=rehearsal.world,
        network=rehearsal.network,
        clock=rehearsal.clock,
        seed="again",
    )
    return rehearsal.run().heard


def with_cut(start, end):
    return [r for r in plain_night().run().heard if not start < r.stamp - MONDAY_NIGHT < end]


def shown(replay, second, name):
    return json.loads(replay.frame_at(MONDAY_NIGHT + second)[name])
