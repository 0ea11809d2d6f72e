"""Writes config/*.yaml and docs/parameters.md from the parameter definitions.

Run it from the repository's root: python -m patrol_adapt.ros.parameter_docs
"""

import json
import textwrap
from collections.abc import Iterator
from pathlib import Path

from patrol_adapt.ros.executor.parameters import ExecutorParameters
from patrol_adapt.ros.monitor_node import MonitorParameters
from patrol_adapt.ros.notifier_node import NotifierParameters
from patrol_adapt.ros.planner.parameters import PlannerParameters
from patrol_adapt.ros.recorder_node import RecorderParameters
from patrol_adapt.ros.sim_robot_node import SimRobotParameters
from patrol_adapt.ros.view_node import ViewParameters
from patrol_adapt.runtime.parameters import Definition, definitions

NODES = {
    "planner": PlannerParameters,
    "executor": ExecutorParameters,
    "monitor": MonitorParameters,
    "recorder": RecorderParameters,
    "sim_robot": SimRobotParameters,
    "view": ViewParameters,
    "notifier": NotifierParameters,
}
_COMMAND = "python -m patrol_adapt.ros.parameter_docs"
_INTRODUCTION = f"""\
# Parameters

To change how a node behaves, put its parameters in a file. This one lets the robot drive faster and
gives the planner more time for its first plan:

```yaml
/**:
  ros__parameters:
    max_speed: 0.8
    plan_budget: 20.0
```

Pass the file to a [launch file](ros.md#launch-files) as `params_file:=FILE`, or to a single node
with `--ros-args --params-file FILE`. `config/` has a commented file of each node's defaults.

Each node reads its parameters once, at start. A value of the wrong type or out of range stops the
node with one line that names it, and exit status 2.

Wall time is real time. Other times are ROS time, which follows `/clock` under `use_sim_time`.
`{_COMMAND}` writes this page and `config/` from the definitions.
"""


def generated_files() -> dict[Path, str]:
    """The text of each file, by its path from the repository's root."""
    files = {Path(f"config/{node}.yaml"): _config(node, group) for node, group in NODES.items()}
    sections = ["\n".join(_section(node, group)) for node, group in NODES.items()]
    return {**files, Path("docs/parameters.md"): "\n".join([_INTRODUCTION, *sections])}


def _config(node: str, group: type) -> str:
    entries = "\n".join(map(_config_entry, _in_reading_order(group)))
    heading = f"# The {node} node's defaults, written by `{_COMMAND}`.\n# Edit a copy.\n"
    return f"{heading}/**:\n  ros__parameters:\n{textwrap.indent(entries, '    ')}"


def _config_entry(definition: Definition) -> str:
    lines = textwrap.wrap(definition.description, 96, initial_indent="# ", subsequent_indent="# ")
    if definition.default == ():  # ROS cannot load an empty list
        return "\n".join([*lines, f"# {definition.name}: [first, second]\n"])
    notes = "; ".join(filter(None, [definition.unit, definition.allowed]))
    setting = f"{definition.name}: {json.dumps(definition.default)}"
    return "\n".join([*lines, setting + (f"  # {notes}\n" if notes else "\n")])


def _in_reading_order(group: type) -> list[Definition]:
    """The node's own parameters, such as its files, come before the inherited tuning."""
    return sorted(definitions(group), key=lambda each: each.name not in group.__annotations__)


def _section(node: str, group: type) -> Iterator[str]:
    yield f"## {node}\n"
    yield "| name | type | default | unit | allowed | meaning |\n|---|---|---|---|---|---|"
    for each in _in_reading_order(group):
        default = f"`{json.dumps(each.default)}`"
        cells = f"`{each.name}`", each.type_name, default, each.unit, each.allowed, each.description
        yield f"| {' | '.join(cells)} |"
    yield ""


if __name__ == "__main__":
    for path, text in generated_files().items():
        path.parent.mkdir(exist_ok=True)
        path.write_text(text, encoding="utf-8")
