"""A task to copy: saves the newest camera image, named by its waypoint and time."""

import io
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import PIL.Image
from rclpy.node import Node
from sensor_msgs.msg import Image
from std_srvs.srv import Trigger

from patrol_adapt.formats.atomic import write_atomically
from patrol_adapt.formats.photographs import file_name
from patrol_adapt.model.errors import InputError
from patrol_adapt.model.strategy import SOLE_ROBOT
from patrol_adapt.ros import base_topics, topics
from patrol_adapt.ros.lifecycle import now, run_node
from patrol_adapt.ros.parameters import read_parameters
from patrol_adapt.runtime.parameters import parameter
from patrol_adapt.runtime.records import Event

SERVICE = "photograph"
IMAGES = "image"
# Pillow's names for the picture and for its bytes, by ROS's encoding.
_FORMATS = {
    "rgb8": ("RGB", "RGB"),
    "bgr8": ("RGB", "BGR"),
    "rgba8": ("RGBA", "RGBA"),
    "bgra8": ("RGBA", "BGRA"),
    "mono8": ("L", "L"),
}


@dataclass(frozen=True, kw_only=True)
class PhotographParameters:
    folder: str = parameter("photographs", "Where the pictures go. It is made if need be.")
    robot: str = parameter(SOLE_ROBOT, "The name of the robot that carries the camera.")
    max_image_age: float = parameter(
        1.0, "The task fails if no image has come for this long.", unit="s", above=0
    )


class PhotographNode:
    def __init__(self, node: Node) -> None:
        self._node = node
        self._parameters = read_parameters(node, PhotographParameters)
        self._waypoint = "unknown"
        self._image: Any = None
        self._image_at = 0.0
        topics.STATE.subscribe(node, self._on_report)
        node.create_subscription(Image, IMAGES, self._on_image, base_topics.LISTENING)
        node.create_service(Trigger, SERVICE, self._serve)

    def close(self) -> None:
        """Each picture is written whole at once."""

    def _on_report(self, report: Any) -> None:
        # The call can overtake the report of the arrival, but not that of the departure.
        names_stop = report.event in (Event.DEPARTURE, Event.ARRIVAL)
        if (names_stop or report.place) and report.robot == self._parameters.robot:
            self._waypoint = report.place or report.destination

    def _on_image(self, image: Any) -> None:
        self._image, self._image_at = image, now(self._node)

    def _serve(self, _: Any, response: Any) -> Any:
        """A failure tells the patrol that this visit saw nothing."""
        try:
            response.success, response.message = True, str(self._save())
        except (InputError, OSError) as error:
            response.success, response.message = False, str(error)
        return response

    def _save(self) -> Path:
        stamp = now(self._node)
        if not self._image or abs(stamp - self._image_at) > self._parameters.max_image_age:
            raise InputError(f"no fresh image on {self._node.resolve_topic_name(IMAGES)}")
        folder = Path(self._parameters.folder).expanduser()
        folder.mkdir(parents=True, exist_ok=True)
        path = folder / file_name(self._waypoint, stamp)
        write_atomically(path, png_from_image(self._image))
        return path


def png_from_image(image: Any) -> bytes:
    """Raises InputError for an encoding that it does not know, or a broken image."""
    if image.encoding not in _FORMATS:
        raise InputError(f"the encoding {image.encoding!r} is not one of {', '.join(_FORMATS)}")
    mode, layout = _FORMATS[image.encoding]
    size, stream = (image.width, image.height), io.BytesIO()
    if not all(size):
        raise InputError("the image is empty")
    try:
        picture = PIL.Image.frombytes(mode, size, bytes(image.data), "raw", layout, image.step)
    except ValueError as error:
        raise InputError(f"the image is broken: {error}") from error
    picture.save(stream, "PNG", compress_level=1)  # quickly, since the dwell is running
    return stream.getvalue()


def main() -> int:
    return run_node("photograph", PhotographNode)


if __name__ == "__main__":
    sys.exit(main())
