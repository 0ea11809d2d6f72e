"""Occupancy maps as map_server reads them: a YAML file beside an image."""

import warnings
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image, UnidentifiedImageError

from patrol_adapt.formats.fields import Fields, as_flag, as_list, as_number, as_text
from patrol_adapt.formats.text import errors_in, read_text
from patrol_adapt.formats.yaml_text import parse_yaml
from patrol_adapt.model.errors import InputError, require_positive
from patrol_adapt.model.occupancy import OccupancyMap

MAX_MAP_CELLS = 64_000_000

_MODES = ("trinary", "scale", "raw")
_IMAGE_FORMATS = ("PPM", "PNG", "BMP", "JPEG", "TIFF", "GIF")  # Pillow's PPM covers PGM


def load_occupancy_map(path: str | Path) -> OccupancyMap:
    with errors_in(path):
        fields = Fields(parse_yaml(read_text(path)))
        image = _image_beside(path, fields)
        resolution = fields.required("resolution", as_number)
        require_positive(resolution, "resolution")
        origin = [as_number(value, "origin") for value in fields.required("origin", as_list)]
        if len(origin) != 3:
            raise InputError("origin must be [x, y, yaw]")
        free, occupied = _classify(fields, image)
        return OccupancyMap(
            free[::-1], occupied[::-1], resolution, (origin[0], origin[1]), origin[2]
        )


def image_path(path: str | Path) -> Path:
    """The image that a map's YAML file names."""
    with errors_in(path):
        return _image_beside(path, Fields(parse_yaml(read_text(path))))


def _image_beside(path: str | Path, fields: Fields) -> Path:
    return Path(path).parent / fields.required("image", as_text)


def _classify(fields: Fields, image: Path) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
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
        shade, known = _read_image(image)
    occupancy: NDArray[np.floating[Any]]
    if mode == "raw":
        occupancy = np.round(shade * np.float32(255)) / np.float32(100)
        known &= occupancy <= 1
    else:
        occupancy = shade if negate else np.float32(1) - shade
    return known & (occupancy < free_below), known & (occupancy > occupied_above)


def _read_image(path: Path) -> tuple[NDArray[np.float32], NDArray[np.bool_]]:
    """Each pixel's shade from 0 (black) to 1, and whether it is opaque."""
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


def _shades(image: Image.Image) -> tuple[NDArray[np.float32], NDArray[np.bool_]]:
    if image.mode.startswith("I"):  # 16 bits of grey
        shade = np.asarray(image, dtype=np.float32) / np.float32(65_535)
        return shade, np.ones(shade.shape, dtype=bool)
    pixels = np.asarray(image.convert("RGBA"))
    shade = pixels[..., :3].sum(axis=2, dtype=np.float32) / np.float32(3 * 255)
    return shade, pixels[..., 3] == 255
