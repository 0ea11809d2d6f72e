from pathlib import Path

import pytest
import rclpy

from patrol_adapt.ros.parameter_docs import NODES, generated_files
from patrol_adapt.ros.parameters import read_parameters
from patrol_adapt.runtime.parameters import definitions
from support.dds import Network

ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize("path", generated_files(), ids=str)
def test_generated_file_is_current(path):
    stale = (ROOT / path).read_text(encoding="utf-8") != generated_files()[path]
    assert not stale, "run: python -m patrol_adapt.ros.parameter_docs"


def test_ros_reads_the_defaults_back_from_each_config_file(tmp_path):
    with Network(tmp_path) as network:
        for name, group in NODES.items():
            arguments = ["--ros-args", "--params-file", str(ROOT / f"config/{name}.yaml")]
            node = rclpy.create_node(name, context=network.context, cli_args=arguments)
            listed = {each.name for each in definitions(group) if each.default != ()}
            assert set(node._parameter_overrides) == listed
            assert read_parameters(node, group) == group()
            node.destroy_node()
