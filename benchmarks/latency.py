"""Time from an update to the first adapted plan, over DDS: python -m benchmarks.latency"""

import dataclasses
import random
import statistics
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from pathlib import Path

import rclpy
from rclpy.executors import SingleThreadedExecutor

from patrol_adapt.formats.messages import Message
from patrol_adapt.formats.site_file import load_site
from patrol_adapt.model.changes import CostChange, EdgeAction, EdgeChange
from patrol_adapt.model.site import Site
from patrol_adapt.model.strategy import SOLE_ROBOT
from patrol_adapt.ros import conversion, topics
from patrol_adapt.ros.launching import node_specs
from patrol_adapt.ros.launching.isolation import claim_domain, keep_on_loopback
from patrol_adapt.ros.launching.node_processes import NodeProcesses
from patrol_adapt.runtime.planner.settings import PlannerSettings
from patrol_adapt.sim.pace import limits_for

DOWNTOWN = Path(__file__).parents[1] / "patrol_adapt/examples/downtown.yaml"
_DEADLINE = 120.0  # s
# Seconds between a plan and the next update, which so finds the planner improving, or done.
_PAUSES = PlannerSettings.improve_budget / 4, PlannerSettings.improve_budget * 1.25


@dataclasses.dataclass(frozen=True)
class Latency:
    seconds: tuple[float, ...]  # from publishing each update to receiving its plan

    @property
    def median(self) -> float:
        return statistics.median(self.seconds)

    @property
    def worst(self) -> float:
        return max(self.seconds)


def measure_latency(site_file: Path = DOWNTOWN, updates: int = 20, seed: int = 0) -> Latency:
    """With default settings and a state file, while a simulated robot patrols in real time."""
    site, rng = load_site(site_file), random.Random(seed)
    with ExitStack() as clean_up:
        operator = _Operator(clean_up, site_file)
        seconds = []
        for _, (topic, update) in zip(range(updates), _updates(site, rng), strict=False):
            operator.idle(rng.choice(_PAUSES))
            seconds.append(operator.time_answer(topic, update))
    return Latency(tuple(seconds))


def _updates(site: Site, rng: random.Random) -> Iterator[tuple[topics.Topic, Message]]:
    """A cost change, a slowed edge, a closure and its reopening, in turn."""
    while True:
        target, slowed, closed = rng.choice(site.targets), *rng.sample(site.edges, 2)
        cost = CostChange(target.name, target.cost * rng.uniform(0.7, 1.3))
        yield topics.COST_UPDATES, conversion.cost_update_message([cost])
        for change in (
            EdgeChange(EdgeAction.RETIME, *slowed.key, slowed.time * rng.uniform(1.1, 1.5)),
            EdgeChange(EdgeAction.CLOSE, *closed.key),
            EdgeChange(EdgeAction.OPEN, *closed.key),
        ):
            yield topics.MAP_UPDATES, conversion.map_update_message([change])


class _Operator:
    def __init__(self, clean_up: ExitStack, site_file: Path) -> None:
        keep_on_loopback()
        domain = claim_domain(clean_up)
        folder = Path(clean_up.enter_context(tempfile.TemporaryDirectory()))
        self._nodes = NodeProcesses(folder, domain)
        clean_up.callback(self._nodes.stop)
        robots, limits = [SOLE_ROBOT], dataclasses.asdict(limits_for(load_site(site_file)))
        self._nodes.start(
            [
                node_specs.planner(site_file, robots, state_file=folder / "state.json"),
                node_specs.simulator(site_file, robots, speedup=1.0),
                node_specs.monitor(),
                *node_specs.executors(robots, limits),
            ]
        )
        context = rclpy.Context()
        rclpy.init(args=[], context=context, domain_id=domain)
        clean_up.callback(context.try_shutdown)
        node = rclpy.create_node("latency_benchmark", context=context)
        clean_up.callback(node.destroy_node)
        self._executor = SingleThreadedExecutor(context=context)
        self._executor.add_node(node)
        self._publishers = {
            topic.name: topic.publisher(node) for topic in (topics.MAP_UPDATES, topics.COST_UPDATES)
        }
        self._plans: list[Message] = []
        self._sites: list[Message] = []
        topics.PLAN.subscribe(node, self._plans.append)
        topics.SITE.subscribe(node, self._sites.append)
        self._wait_for(lambda: bool(self._plans and self._sites))

    def idle(self, seconds: float) -> None:
        until = time.monotonic() + seconds
        self._wait_for(lambda: time.monotonic() >= until)

    def time_answer(self, topic: topics.Topic, update: Message) -> float:
        before, started = self._sites[-1].revision, time.monotonic()
        self._publishers[topic.name].publish(update)
        self._wait_for(lambda: self._plans[-1].site_revision > before)
        return time.monotonic() - started

    def _wait_for(self, condition: Callable[[], bool]) -> None:
        deadline = time.monotonic() + _DEADLINE
        while not condition():
            if self._nodes.failure() or time.monotonic() > deadline:
                raise RuntimeError(self._nodes.failure() or "the planner did not answer")
            self._executor.spin_once(timeout_sec=0.1)


if __name__ == "__main__":
    latency = measure_latency()
    print(
        f"Update to first adapted plan on downtown, {len(latency.seconds)} updates: "
        f"median {latency.median * 1000:.0f} ms, worst {latency.worst * 1000:.0f} ms"
    )
