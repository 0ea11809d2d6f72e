"""A node with no work. With HANG set, its teardown never returns, as Fast DDS's once did not."""

import ctypes
import os
import sys

from rclpy.node import Node

from patrol_adapt.ros import lifecycle


class Idle:
    def __init__(self, _):
        print("started", flush=True)

    def close(self):
        print("closed", flush=True)


def hang(_):
    while True:
        ctypes.PyDLL(None).pause()  # holds the interpreter's lock


if __name__ == "__main__":
    if os.environ.get("HANG"):
        Node.destroy_node, lifecycle._LONGEST_TEARDOWN = hang, 1
    sys.exit(lifecycle.run_node("idle", Idle))
