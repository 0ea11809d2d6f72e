"""One change with and without notice, on real nodes: python -m benchmarks.live_notice"""

import argparse
import shutil
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import asdict
from pathlib import Path

import rclpy
from rclpy.executors import SingleThreadedExecutor

from benchmarks.common import ROOT, Row, print_table, save
from benchmarks.live_patrol import ANSWER_TIME
from patrol_adapt import api
from patrol_adapt.formats import messages
from patrol_adapt.formats.script_file import save_script
from patrol_adapt.model.differences import cost_differences, edge_differences
from patrol_adapt.model.script import TimedChange
from patrol_adapt.model.strategy import SOLE_ROBOT
from patrol_adapt.report.analysis import analyze_bag
from patrol_adapt.ros import topics
from patrol_adapt.ros.launching import node_specs
from patrol_adapt.ros.launching.isolation import isolate
from patrol_adapt.ros.launching.node_processes import NodeProcesses
from patrol_adapt.runtime.records import RobotReport
from patrol_adapt.sim.pace import limits_for

EXAMPLES = ROOT / "patrol_adapt/examples"
_SPEEDUP = 5.0
# In longest attack times.
_NOTICE = 6.0
_AFTERWARDS = 2.0


def _record(site_file: Path, strategy: Path, change: TimedChange, folder: Path) -> None:
    """Plays the change to a planner, a monitor, an executor and the simulator."""
    site, robots, script = api.load_site(site_file), [SOLE_ROBOT], folder / "script.yaml"
    save_script([change], script)
    with ExitStack() as clean_up:
        domain, context = isolate(clean_up), rclpy.Context()
        nodes = NodeProcesses(folder / "logs", domain)
        clean_up.callback(nodes.stop)
        rclpy.init(args=[], context=context, domain_id=domain)
        clean_up.callback(context.try_shutdown)
        node = rclpy.create_node("live_benchmark", context=context)
        clean_up.callback(node.destroy_node)
        executor = SingleThreadedExecutor(context=context)
        executor.add_node(node)
        reports: list[RobotReport] = []
        topics.STATE.subscribe(node, lambda m: reports.append(messages.report_from_message(m)))

        def wait_for(condition: Callable[[], object]) -> None:
            while not condition():
                if failure := nodes.failure():
                    raise RuntimeError(failure)
                executor.spin_once(timeout_sec=0.05)

        recorder = node_specs.recorder(folder / "bag")
        simulator = node_specs.simulator(
            site_file, robots, _SPEEDUP, real_time_after_change=ANSWER_TIME
        )
        robot = node_specs.executors(robots, node_specs.SIMULATED_BASE, asdict(limits_for(site)))
        nodes.start([recorder, node_specs.monitor(), simulator, *robot])
        wait_for(lambda: reports and node.count_subscribers(topics.STATE.name) >= 4)
        planner = node_specs.planner(site_file, robots, strategy=strategy, use_idle_time=False)
        nodes.start([planner, node_specs.script_player(site_file, script)])
        wait_for(lambda: reports[-1].site_revision > 1)
        end = reports[-1].stamp + _AFTERWARDS * site.longest_attack_time
        wait_for(lambda: reports[-1].stamp >= end)
        nodes.stop([simulator])
        nodes.stop([recorder])


def _run(arguments: argparse.Namespace, *, is_announced: bool) -> Row:
    site = api.load_site(arguments.site)
    changed = api.load_site(arguments.changed, allow_dead_ends=True)
    notice = is_announced * _NOTICE * site.longest_attack_time
    folder = ROOT / "out" / f"live_notice_{notice:g}"  # keeps the bag and the logs
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    at = notice + _AFTERWARDS * site.longest_attack_time
    edges, costs = edge_differences(site, changed), cost_differences(site, changed)
    _record(
        arguments.site, arguments.strategy, TimedChange(at, edges, costs, notice=notice), folder
    )
    analysis = analyze_bag(folder / "bag")
    records = [change.record for change in analysis.facts.changes]
    return {
        "notice, s": notice,
        "plans before": len({r.plan_id for r in records if r.site_revision == 1}) - 1,
        "old exposure": records[0].new_exposure,
        "highest peak": max(record.peak_exposure for record in records),
        "floor": next(record.floor for record in records if record.site_revision > 1),
        "last exposure": records[-1].new_exposure,
        "verdict": analysis.verdict,
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("changed", type=Path, nargs="?", default=EXAMPLES / "downtown_costs.yaml")
    parser.add_argument("--site", type=Path, default=EXAMPLES / "downtown.yaml")
    parser.add_argument("--strategy", type=Path, default=ROOT / "test/cases/downtown.json")
    arguments = parser.parse_args()
    rows = [_run(arguments, is_announced=each) for each in (False, True)]
    save("live_notice", rows)
    print_table(rows)


if __name__ == "__main__":
    main()
