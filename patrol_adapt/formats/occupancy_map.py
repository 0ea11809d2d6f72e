"""Occupancy maps as map_server reads them: a YAML file beside an image."""

import os
import re
import warnings
from pathlib import Path, PureWindowsPath
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image, UnidentifiedImageError

from patrol_adapt.formats.fields import Fields, as_flag, as_list, as_number, as_text
from patrol_adapt.formats.text import errors_in, read_text
from patrol_adapt.formats.yaml_text import parse_yaml
from patrol_adapt.model.errors import InputError, require_positive
from patrol_adapt.model.occupancy import OccupancyMap

Mask = NDArray[np.bool_]
Shades = tuple[NDArray[Any], int, Mask | bool]  # the pixels, the value of white, what is opaque

MAX_MAP_CELLS = 64_000_000

_MODES = ("trinary", "scale", "raw")
_IMAGE_FORMATS = ("PPM", "PNG", "BMP", "JPEG", "TIFF", "GIF")  # Pillow's PPM covers PGM
_UNEXPLORED = 50 / 255  # the occupancy of grey 205, in which maps are saved
_GREY_TOLERANCE = 1.5 / 255  # for images that an editor has converted


def load_occupancy_map(path: str | Path) -> OccupancyMap:
    with errors_in(path):
        return read_occupancy_map(path)


def read_occupancy_map(path: str | Path) -> OccupancyMap:
    """Errors leave the path out."""
    fields = Fields(parse_yaml(read_text(path)))
    image = _image_beside(path, fields)
    resolution = fields.required("resolution", as_number)
    require_positive(resolution, "resolution")
    origin = [as_number(value, "origin") for value in fields.required("origin", as_list)]
    if len(origin) != 3:
        raise InputError("origin must be [x, y, yaw]")
    notes = []
    if image != Path(path).parent / fields.required("image", as_text):
        notes.append(f"The map's image is not where the map says; took {image}.")
    if origin[2]:
        notes.append("Ignored the yaw in the map's origin, as AMCL and Nav2's costmaps do.")
    free, occupied = _classify(fields, image, notes)
    return OccupancyMap(
        free[::-1], occupied[::-1], resolution, (origin[0], origin[1]), tuple(notes)
    )


def is_occupancy_map(path: str | Path) -> bool:
    with errors_in(path):
        return all(re.search(rf"(?m)^{key}:", read_text(path)) for key in ("image", "resolution"))


def image_path(path: str | Path) -> Path:
    """The image that a map's YAML file names."""
    with errors_in(path):
        return _image_beside(path, Fields(parse_yaml(read_text(path))))


def _image_beside(path: str | Path, fields: Fields) -> Path:
    """A map copied from another computer may still name the folder that its image had there."""
    written = fields.required("image", as_text)
    named, beside = (Path(path).parent / name for name in (written, PureWindowsPath(written).name))
    return beside if os.path.isfile(beside) and not os.path.isfile(named) else named  # noqa: PTH113


def _classify(fields: Fields, image: Path, notes: list[str]) -> tuple[Mask, Mask]:
    """Which pixels are free, and which are occupied."""
    mode = fields.optional("mode", as_text, "trinary").lower()
    if mode not in _MODES:
        raise InputError(f"mode must be one of {', '.join(_MODES)}, not {mode!r}")
    negate = fields.required("negate", as_flag)
    free_below = fields.required("free_thresh", as_number)
    occupied_above = fields.required("occupied_thresh", as_number)
    if not 0 <= free_below <= occupied_above <= 1:
        raise InputError("the thresholds must keep 0 <= free_thresh <= occupied_thresh <= 1")
    with errors_in(f"image {image}"):
        pixels, white, opaque = _read_image(image)
    # Each shade is judged once, which keeps a large map out of floating point.
    shade = np.arange(white + 1, dtype=np.float32) / np.float32(white)
    occupancy: NDArray[np.floating[Any]]
    if mode == "raw":
        occupancy = np.round(shade * np.float32(255)) / np.float32(100)
    else:
        occupancy = shade if negate else np.float32(1) - shade
    free = (occupancy < free_below)[pixels] & opaque
    occupied = ((occupancy > occupied_above) & (occupancy <= 1))[pixels] & opaque
    if mode == "trinary" and free_below > _UNEXPLORED - _GREY_TOLERANCE:
        grey = (abs(occupancy - _UNEXPLORED) < _GREY_TOLERANCE)[pixels] & free
        free = _without_grey(free, grey, free_below, notes)
    return free, occupied


def _without_grey(free: Mask, grey: Mask, free_below: float, notes: list[str]) -> Mask:
    if not grey.any():
        return free
    explored = free & ~grey
    if not explored.any():
        notes.append(
            "The map's only free cells have the grey of unexplored space; took them as free."
        )
        return free
    notes.append(
        f"Took the map's unexplored grey as unknown, though free_thresh {free_below:g} makes it "
        "free. If it is floor, paint it white."
    )
    return explored


def _read_image(path: Path) -> Shades:
    too_large = f"it is past the limit of {MAX_MAP_CELLS:,} cells; crop it or lower its resolution"
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about size, which has its own limit here
            with Image.open(path, formats=_IMAGE_FORMATS) as image:
                if image.width * image.height > MAX_MAP_CELLS:
                    raise InputError(too_large)
                return _shades(image)
    except Image.DecompressionBombError:
        raise InputError(too_large) from None
    except UnidentifiedImageError:
        raise InputError("this is not a PGM, PNG or BMP image") from None
    except InputError:
        raise
    except (OSError, ValueError, SyntaxError) as error:
        cause = getattr(error, "strerror", None) or f"the image is damaged ({error})"
        raise InputError(cause) from None


def _shades(image: Image.Image) -> Shades:
    if image.mode.startswith("I"):  # 16 bits of grey
        return np.clip(np.asarray(image), 0, 65_535), 65_535, True
    if image.mode == "L" and "transparency" not in image.info:
        return np.asarray(image), 255, True
    pixels = np.asarray(image.convert("RGBA"))
    return pixels[..., :3].sum(axis=2, dtype=np.uint16), 3 * 255, pixels[..., 3] == 255
