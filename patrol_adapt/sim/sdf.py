"""Building blocks of an SDF document."""

from urllib.parse import quote
from xml.etree.ElementTree import Element, SubElement

Colour = tuple[float, float, float]
Numbers = tuple[float, ...]
Value = str | float | Numbers

COLLIDES_WITH_ALL = 0xFFFF  # two shapes collide when their masks share a bit
_CONTACT_DEPTH = 0.0005  # m of overlap left alone; with none, a resting body chatters in ODE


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


def pose(x: float, y: float, z: float, *, roll: float = 0.0, yaw: float = 0.0) -> Numbers:
    return x, y, z, roll, 0.0, yaw


def box(*size: float) -> dict[str, Value]:
    return {"geometry/box/size": size}


def cylinder(radius: float, length: float) -> dict[str, Value]:
    return {"geometry/cylinder/radius": radius, "geometry/cylinder/length": length}


def sphere(radius: float) -> dict[str, Value]:
    return {"geometry/sphere/radius": radius}


def add_visual(link: Element, name: str, shape: dict[str, Value], colour: Colour) -> None:
    paint: dict[str, Value] = {"material/ambient": (*colour, 1), "material/diffuse": (*colour, 1)}
    add_all(add(link, "visual", name=name), shape | paint)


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
        "surface/contact/ode/min_depth": _CONTACT_DEPTH,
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
