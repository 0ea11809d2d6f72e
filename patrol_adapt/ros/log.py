"""A node's log, in which users' text cannot forge a line or steer the terminal."""

from rclpy.node import Node

from patrol_adapt.model.printable import printable


class Log:
    def __init__(self, node: Node) -> None:
        self._logger = node.get_logger()

    def info(self, text: str) -> None:
        self._logger.info(printable(text))

    def warning(self, text: str) -> None:
        self._logger.warning(printable(text))
