import sys
from unittest.mock import MagicMock

import pytest

LAUNCH_MODULES = (
    *("launch", "launch.actions", "launch_ros", "launch_ros.actions"),
    *("ament_index_python", "ament_index_python.packages"),
)
_MOCK = MagicMock()  # one for all tests, since a module stays bound to what it first imported


@pytest.fixture
def launch(monkeypatch):
    """A mock in place of ROS's launch packages, which the ROS wheels lack."""
    _MOCK.reset_mock()
    for name in LAUNCH_MODULES:
        monkeypatch.setitem(sys.modules, name, _MOCK)
    return _MOCK
