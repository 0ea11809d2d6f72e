import pytest
import rclpy

from support.dds import Network
from support.launches import Prefix


@pytest.fixture
def prefix(tmp_path, monkeypatch):
    """The only place where packages and commands are found, whatever this computer has."""
    prefix = Prefix(tmp_path / "prefix")
    monkeypatch.setenv("PATH", str(prefix.folder / "bin"))
    monkeypatch.setattr(
        "ament_index_python.resources.get_search_paths", lambda: [str(prefix.folder)]
    )
    return prefix


@pytest.fixture
def parameters_of(tmp_path):
    """The parameters that ROS itself gives a node of that name with a program's arguments."""

    def read(program, name):
        node = rclpy.create_node(
            name,
            context=network.context,
            namespace=program.namespace,
            cli_args=["--ros-args", *program.ros_arguments],
            automatically_declare_parameters_from_overrides=True,
        )
        values = {key: each.value for key, each in node.get_parameters_by_prefix("").items()}
        node.destroy_node()
        return values

    with Network(tmp_path) as network:
        yield read
