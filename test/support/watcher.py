"""A test's eyes and hands inside a network namespace: JSON lines out, SIGUSR1 in."""

import json
import signal
import sys

from patrol_adapt.ros import conversion, topics
from patrol_adapt.ros.lifecycle import run_node, wall_timer
from support.planner_rig import close

EDGE = "a", "b"  # closed on SIGUSR1


def sightings(process, kind):
    """What a watcher's process has seen so far."""
    whole_lines = process.log().split("\n")[:-1]
    seen = [json.loads(line) for line in whole_lines if line.startswith("{")]
    return [each for each in seen if each["kind"] == kind]


def tell(kind, **facts):
    print(json.dumps({"kind": kind, **facts}), flush=True)


class Watcher:
    def __init__(self, node):
        topics.STATE.subscribe(node, self._on_state)
        topics.PLAN.subscribe(node, self._on_plan)
        self._node = node
        self._updates = topics.MAP_UPDATES.publisher(node)
        self._closes_edge = False
        signal.signal(signal.SIGUSR1, lambda *_: setattr(self, "_closes_edge", True))
        wall_timer(node, 0.2, self._step)

    def close(self):
        pass

    def _step(self):
        tell("graph", planners=self._node.count_publishers(topics.PLAN.name))
        if self._closes_edge:
            self._updates.publish(conversion.map_update_message(close(*EDGE)))

    def _on_state(self, state):
        if state.event == state.ARRIVAL:
            tell("arrival", robot=state.robot, plan=state.plan_id, revision=state.site_revision)

    def _on_plan(self, plan):
        robots = sorted(part.robot for part in plan.strategies)
        tell("plan", plan=plan.id, revision=plan.site_revision, robots=robots)


if __name__ == "__main__":
    sys.exit(run_node("watcher", Watcher))
