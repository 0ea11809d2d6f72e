import json
import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from mcap.reader import make_reader
from released.pins import pinned
from released.test_commands import missing

from patrol_adapt.cli.main import main

PATROL = [sys.executable, "-c", "import sys, patrol_adapt.cli.main as m; sys.exit(m.main())"]
COUNTS = "arrivals", "updates", "switches", "hole_estimates", "closed_edge_entries"
DEADLINE = 540  # s


class Demo:
    def __init__(self, folder, *flags):
        self.folder = folder
        self.process = subprocess.Popen(
            [*PATROL, "demo", *flags],
            cwd=folder,
            env={**os.environ, "DEMO_UNDER_TEST": str(folder)},
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            encoding="utf-8",
        )

    def nodes(self):
        """The command line of each process that the demo has started, by pid."""
        found = {}
        for entry in Path("/proc").glob("[0-9]*"):
            try:
                if f"DEMO_UNDER_TEST={self.folder}\0".encode() in (entry / "environ").read_bytes():
                    found[int(entry.name)] = (entry / "cmdline").read_text()
            except OSError:
                continue
        found.pop(self.process.pid, None)
        return found

    def pid_of(self, node):
        return wait_for(lambda: [pid for pid, line in self.nodes().items() if node in line])[0]

    def finish(self):
        return self.process.communicate(timeout=DEADLINE)


def wait_for(condition):
    deadline = time.monotonic() + DEADLINE
    while not (result := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.1)
    return result


@pytest.fixture
def start_demo(tmp_path):
    demos = []
    yield lambda *flags: demos.append(Demo(tmp_path, *flags)) or demos[-1]
    for demo in demos:
        demo.process.terminate()
        demo.process.wait()


@pytest.mark.timeout(600)
def test_the_demo_runs_through_three_changes_and_its_bag_gives_the_same_counts(
    start_demo, tmp_path, capsys
):
    demo = start_demo()
    output, commentary = demo.finish()
    assert demo.process.returncode == 0, output + commentary
    assert not demo.nodes()
    assert all(
        word in commentary for word in ("NOTICE", "rises", "slows", "closes", "Takes up", "Hole")
    )
    sudden = output.count("was unavoidable. Jumping to a plan made from scratch")
    assert sudden >= 2
    assert sudden + output.count("Without notice, no answer") >= 3  # as the machine's load allows
    assert output.split()[-1] == "out/demo/report.html"
    assert (tmp_path / "out/demo/report.html").stat().st_size > 0

    live = json.loads((tmp_path / "out/demo/summary.json").read_text())
    assert missing(pinned("commands")["demo"], live) == []
    assert live["updates"] >= 3
    assert live["closed_edge_entries"] == 0
    assert live["arrivals"] >= 10
    assert min(live["switches"], live["hole_estimates"]) >= 2

    main(["analyze", str(tmp_path / live["bag"]), "--json"])
    recorded = json.loads(capsys.readouterr().out)
    assert [recorded[name] for name in COUNTS] == [live[name] for name in COUNTS]
    (file,) = (tmp_path / live["bag"]).glob("*.mcap")
    with file.open("rb") as stream:
        topics = [channel.topic for _, channel, _ in make_reader(stream).iter_messages()]
    assert topics.count("/patrol/hole") == live["hole_estimates"]
    assert (topics.count("/patrol/cost_updates"), topics.count("/patrol/map_updates")) == (0, 2)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_leaves_no_process(start_demo, number):
    demo = start_demo()
    demo.pid_of("executor_node")
    demo.process.send_signal(number)
    output, errors = demo.finish()
    assert demo.process.returncode == 128 + number
    assert "interrupted" in output
    assert "Traceback" not in errors
    assert not demo.nodes()


@pytest.mark.skipif(not shutil.which("setpriv"), reason="needs setpriv from util-linux")
def test_nodes_do_not_outlive_a_demo_that_is_killed(start_demo):
    demo = start_demo()
    demo.pid_of("planner_node")
    wait_for(lambda: not any(line.startswith("setpriv") for line in demo.nodes().values()))
    assert len(demo.nodes()) >= 5
    demo.process.kill()
    assert wait_for(lambda: not demo.nodes())


def test_a_node_that_dies_is_named_and_ends_the_demo(start_demo):
    demo = start_demo("--robots", "2")
    os.kill(demo.pid_of("monitor_node"), signal.SIGKILL)
    output, _ = demo.finish()
    assert demo.process.returncode == 1
    assert "monitor ended with status -9" in output
    assert not demo.nodes()


def test_without_ros_it_says_what_to_do(tmp_path, monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "rclpy", None)
    assert main(["demo", "-o", str(tmp_path / "out")]) == 2
    assert "make demo" in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_a_bag_that_no_demo_wrote_is_left_alone(tmp_path, capsys):
    (tmp_path / "bag").mkdir()
    assert main(["demo", "-o", str(tmp_path)]) == 2
    assert "choose another folder" in capsys.readouterr().err
    assert (tmp_path / "bag").exists()
