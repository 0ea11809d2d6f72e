"""Gazebo's window, and a camera for pictures. Both look down on the whole site."""

import math
from xml.etree.ElementTree import Element

from patrol_adapt.sim import sdf
from patrol_adapt.sim.gazebo.extent import Extent

CAMERA_TOPIC = "/patrol/camera"
AMBIENT, BACKGROUND = (0.6, 0.6, 0.6), (0.75, 0.8, 0.85)

_PITCH = math.radians(72)  # steep, so that walls hide little
_FIELD_OF_VIEW = math.radians(50)  # from left to right
_MARGIN = 0.7  # m round the site, for labels and the height of the walls
_PICTURE_SIZE = 1280, 880  # pixels
_PICTURE_PERIOD = 20.0  # s
_WINDOW_SHAPE = 1.45  # the widest that the 3D view may be for its height, and still show all

# A world that sets up the window has to list all of its parts.
_HIDDEN_PARTS = (
    *("GzSceneManager", "InteractiveViewControl", "CameraTracking", "MarkerManager"),
    *("SelectEntities", "EntityContextMenuPlugin", "Spawn", "VisualizationCapabilities"),
)
_TOOLBARS = {"Shapes": 300, "TransformControl": 250, "Screenshot": 50}  # widths in pixels
_TOOLBAR_HEIGHT = 50


def viewpoint(extent: Extent, shape: float) -> sdf.Numbers:
    """The pose of a camera that looks north and sees it all. `shape` is width over height."""
    half_width, half_depth = (side / 2 + _MARGIN for side in extent.size)
    spread = math.tan(_FIELD_OF_VIEW / 2)
    # The near edge is the first to leave the picture.
    to_near_edge = max(half_width, half_depth * math.sin(_PITCH) * shape) / spread
    distance = to_near_edge + half_depth * math.cos(_PITCH)
    x, y = extent.centre
    height = distance * math.sin(_PITCH)
    return sdf.pose(x, y - distance * math.cos(_PITCH), height, pitch=_PITCH, yaw=math.pi / 2)


def camera(extent: Extent) -> Element:
    """A model that sends a picture now and then, while anything listens."""
    model, link = sdf.fixture("camera")
    width, height = _PICTURE_SIZE
    pose = viewpoint(extent, width / height)
    sdf.add_all(
        sdf.add(link, "sensor", name="camera", type="camera"),
        {
            "pose": pose,
            "topic": CAMERA_TOPIC,
            "update_rate": 1 / _PICTURE_PERIOD,
            "camera/horizontal_fov": _FIELD_OF_VIEW,
            "camera/image/width": width,
            "camera/image/height": height,
            "camera/clip/near": pose[2] / 10,
            "camera/clip/far": pose[2] * 10,
        },
    )
    return model


def add_window(world: Element, extent: Extent) -> None:
    """Gazebo's usual window, less the side panels."""
    gui = sdf.add(world, "gui")
    sdf.add_all(
        _add_part(gui, "MinimalScene", state="docked"),
        {
            "engine": "ogre2",
            "scene": "scene",
            "ambient_light": AMBIENT,
            "background_color": BACKGROUND,
            "horizontal_fov": math.degrees(_FIELD_OF_VIEW),
            "camera_pose": viewpoint(extent, _WINDOW_SHAPE),
        },
    )
    for name in _HIDDEN_PARTS:
        _add_part(gui, name, width=5, height=5)
    left = 0
    for name, width in _TOOLBARS.items():
        _add_part(gui, name, x=left, y=0, width=width, height=_TOOLBAR_HEIGHT)
        left += width
    control = _add_corner_part(gui, "WorldControl", "left", width=180, height=72)
    sdf.add_all(control, dict.fromkeys(("play_pause", "step", "use_event"), "true"))
    statistics = _add_corner_part(gui, "WorldStats", "right", width=290, height=110)
    sdf.add_all(statistics, dict.fromkeys(("sim_time", "real_time_factor"), "true"))


def _add_part(gui: Element, name: str, state: str = "floating", **pixels: int) -> Element:
    part = sdf.add(gui, "plugin", filename=name, name=name)
    sdf.add(part, "gz-gui/title", name)
    sdf.add(part, "gz-gui/property", state, key="state", type="string")
    for key in "showTitleBar", "resizable":
        sdf.add(part, "gz-gui/property", "false", key=key, type="bool")
    for key, value in pixels.items():
        sdf.add(part, "gz-gui/property", value, key=key, type="double")
    return part


def _add_corner_part(gui: Element, name: str, side: str, *, width: int, height: int) -> Element:
    part = _add_part(gui, name, width=width, height=height, z=1)
    anchors = sdf.add(part, "gz-gui/anchors", target="MinimalScene")
    for line in side, "bottom":
        sdf.add(anchors, "line", own=line, target=line)
    return part
