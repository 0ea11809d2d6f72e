"""Building blocks of an SDF document."""

from urllib.parse import quote
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

Colour = tuple[float, float, float]
Numbers = tuple[float, ...]
Value = str | float | Numbers

COLLIDES_WITH_ALL = 0xFFFF  # two shapes collide when their masks share a bit
DEFAULT_MASK = 0xFF  # what Gazebo gives a shape that names none
_VERSION = "1.7"


def document(content: Element) -> str:
    """The text of a file that holds this world or model."""
    root = Element("sdf", version=_VERSION)
    root.append(content)
    ElementTree.indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{ElementTree.tostring(root, "unicode")}\n'


def fixture_name(name: str) -> str:
    """It cannot clash with a robot's name, which has no hyphen."""
    return f"site-{name}"


def fixture(name: str) -> tuple[Element, Element]:
    """A model that never moves, and its one link."""
    model = Element("model", name=fixture_name(name))
    add(model, "static", "true")
    return model, add(model, "link", name="link")


def add(parent: Element, path: str, value: Value | None = None, **attributes: str) -> Element:
    """Adds the last element of a path such as `axis/xyz`, and those before it where missing."""
    *ancestors, tag = path.split("/")
    for ancestor in ancestors:
        found = parent.find(ancestor)
        parent = SubElement(parent, ancestor) if found is None else found
    element = SubElement(parent, tag, attributes)
    if value is not None:
        element.text = _text(value)
    return element


def add_all(parent: Element, values: dict[str, Value]) -> None:
    for path, value in values.items():
        add(parent, path, value)


def _text(value: Value) -> str:
    if isinstance(value, tuple):
        return " ".join(map(_text, value))
    return value if isinstance(value, str) else f"{value:.12g}"


def pose(
    x: float, y: float, z: float, *, roll: float = 0.0, pitch: float = 0.0, yaw: float = 0.0
) -> Numbers:
    return x, y, z, roll, pitch, yaw


def box(*size: float) -> dict[str, Value]:
    return {"geometry/box/size": size}


def cylinder(radius: float, length: float) -> dict[str, Value]:
    return {"geometry/cylinder/radius": radius, "geometry/cylinder/length": length}


def sphere(radius: float) -> dict[str, Value]:
    return {"geometry/sphere/radius": radius}


def add_visual(link: Element, name: str, shape: dict[str, Value], colour: Colour) -> Element:
    paint: dict[str, Value] = {"material/ambient": (*colour, 1), "material/diffuse": (*colour, 1)}
    visual = add(link, "visual", name=name)
    add_all(visual, shape | paint)
    return visual


def add_collision(
    link: Element,
    name: str,
    shape: dict[str, Value],
    *,
    friction: float = 1.0,
    mask: int = COLLIDES_WITH_ALL,
) -> None:
    surface: dict[str, Value] = {
        "surface/friction/ode/mu": friction,
        "surface/friction/ode/mu2": friction,
        "surface/contact/collide_bitmask": mask,
    }
    add_all(add(link, "collision", name=name), shape | surface)


def add_system(parent: Element, library: str, name: str) -> Element:
    """Loads one of the systems that come with `gz sim`."""
    return add(
        parent, "plugin", filename=f"gz-sim-{library}-system", name=f"gz::sim::systems::{name}"
    )


def entity_name(text: str) -> str:
    """Percent-encodes what XML cannot hold, and the marks that SDF and Gazebo read as scopes."""
    return "".join(
        letter
        if letter.isprintable() and letter not in ":/%"
        else quote(letter, safe="", errors="surrogatepass")
        for letter in text
    )
