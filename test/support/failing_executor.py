"""The executor node with a bug: its second plan raises."""

import sys

from patrol_adapt.ros.executor_node import main
from patrol_adapt.runtime.executor.move_chooser import MoveChooser


def fail(*_):
    raise RuntimeError("a bug")


if __name__ == "__main__":
    MoveChooser.offer = fail
    sys.exit(main())
