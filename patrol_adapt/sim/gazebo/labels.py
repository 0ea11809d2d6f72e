"""A target's name and worth, as a picture that floats above the walls. SDF has no text."""

import hashlib
from functools import cache
from pathlib import Path
from xml.etree.ElementTree import Element

import matplotlib
from PIL import Image, ImageDraw, ImageFont

from patrol_adapt.model.site import Site
from patrol_adapt.model.targets import Target
from patrol_adapt.sim import sdf
from patrol_adapt.sim.gazebo.marks import TARGET_RADIUS, scale_of

_HEIGHT = 1.15  # m
_LETTER_SIZE = 0.36  # m, before scaling
_FONT_SIZE, _HALO = 48, 5  # pixels
_LONGEST_NAME = 24  # letters


def label_name(site: Site, target: Target) -> str:
    """The model's name. It changes with the worth, so that a new label can replace the old."""
    return sdf.fixture_name(f"label-{site.target_index[target.name]}-{target.cost:g}")


def label(site: Site, target: Target, folder: Path, relative_to: Path | None = None) -> Element:
    """Writes the picture into the folder, and returns a model that shows it."""
    path, (width, height) = _write_picture(target, folder)
    scale = scale_of(site)
    pixel = scale * _LETTER_SIZE / _FONT_SIZE
    x, y = target.position
    plane: dict[str, sdf.Value] = {
        "pose": sdf.pose(x, y + scale * TARGET_RADIUS + pixel * height / 2, _HEIGHT),
        "cast_shadows": "false",
        "geometry/plane/size": (pixel * width, pixel * height),
    }
    model, link = sdf.fixture("label")
    model.set("name", label_name(site, target))
    visual = sdf.add_visual(link, "label", plane, (1.0, 1.0, 1.0))
    picture = path.relative_to(relative_to) if relative_to else path.absolute()
    sdf.add(visual, "material/pbr/metal/albedo_map", str(picture))
    sdf.add(visual, "material/pbr/metal/metalness", 0)
    return model


def _write_picture(target: Target, folder: Path) -> tuple[Path, tuple[int, int]]:
    name = "".join(letter if letter.isprintable() else " " for letter in target.name)
    if len(name) > _LONGEST_NAME:
        name = name[: _LONGEST_NAME - 1] + "…"
    lines = {0: (name, "black"), 1: (f"{target.cost:g}", "darkred")}
    line_height = _FONT_SIZE + _HALO
    width = round(max(_font().getlength(text) for text, _ in lines.values())) + 4 * _HALO
    picture = Image.new("RGBA", (width, len(lines) * line_height + 2 * _HALO), (255, 255, 255, 0))
    for row, (text, colour) in lines.items():
        middle = width / 2, _HALO + (row + 0.5) * line_height
        ImageDraw.Draw(picture).text(
            middle, text, colour, _font(), anchor="mm", stroke_width=_HALO, stroke_fill="white"
        )
    # Gazebo keeps a picture by its file's name, so that follows the content.
    path = folder / f"{hashlib.sha256(repr(lines).encode()).hexdigest()[:16]}.png"
    folder.mkdir(parents=True, exist_ok=True)
    picture.save(path)
    return path, picture.size


@cache
def _font() -> ImageFont.FreeTypeFont:
    path = Path(matplotlib.get_data_path(), "fonts", "ttf", "DejaVuSans-Bold.ttf")
    # Debian's Matplotlib leaves its fonts to the system, where Pillow finds them by name.
    return ImageFont.truetype(str(path) if path.exists() else path.name, _FONT_SIZE)
