import math

import numpy as np
import pytest

from patrol_adapt.formats.occupancy_map import load_occupancy_map
from support.map_samples import refusal, write_map, written

PIXELS = np.array([[0, 205, 254], [254, 254, 254]], dtype=np.uint8)


def drawn(path):
    """Top row first, as in the image."""
    grid = load_occupancy_map(path)
    cells = np.where(grid.free, ".", np.where(grid.occupied, "#", "?"))
    return ["".join(row) for row in cells[::-1]]


@pytest.mark.parametrize(
    ("pixels", "keys"),
    [
        (PIXELS, {}),
        (255 - PIXELS, {"negate": 1}),
        (np.dstack([PIXELS] * 3), {"image": "map.png"}),
        (PIXELS.astype(np.uint16) * 257, {"image": "map.png"}),
        (np.uint8([[100, 255, 0], [0, 0, 0]]), {"mode": "raw"}),
        (
            np.dstack([np.where(PIXELS, 255, 0), np.where(PIXELS == 205, 0, 255)]).astype(np.uint8),
            {"image": "map.png", "mode": "scale"},
        ),
    ],
)
def test_every_kind_of_image_gives_the_same_cells(pixels, keys, tmp_path):
    assert drawn(write_map(tmp_path, pixels, **keys)) == ["#?.", "..."]


def test_the_origin_is_the_lower_left_corner_and_its_yaw_is_ignored_as_by_nav2(tmp_path):
    path = write_map(tmp_path, PIXELS, resolution=2, origin=[10, 20, math.pi / 2])
    grid = load_occupancy_map(path)
    assert grid.to_metres(np.argwhere(grid.occupied)[0]) == pytest.approx((11, 23))
    assert grid.to_cells((11, 23)) == pytest.approx((1, 0))
    assert "Ignored the yaw" in grid.notes[0]


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"resolution": 0}, "resolution must be above 0"),
        ({"origin": [0, 0]}, "[x, y, yaw]"),
        ({"mode": "binary"}, "mode must be one of"),
        ({"free_thresh": 0.9}, "free_thresh <= occupied_thresh"),
    ],
)
def test_refuses_bad_keys(keys, cause, tmp_path):
    assert cause in refusal(load_occupancy_map, write_map(tmp_path, PIXELS, **keys))


@pytest.mark.parametrize(
    ("image", "cause"),
    [
        (b"P5 9000 9000 255\n", "past the limit"),
        (b"P5 900000 900000 255\n", "past the limit"),
        (b"P5 9 9 255\nshort", "damaged"),
        (b"hello", "not a PGM"),
    ],
)
def test_refuses_bad_images(image, cause, tmp_path):
    path = write_map(tmp_path, PIXELS)
    written(tmp_path, image, "map.pgm")
    assert cause in refusal(load_occupancy_map, path).partition("map.pgm: ")[2]


@pytest.mark.parametrize(("pixels", "negate"), [(PIXELS, 0), (255 - PIXELS, 1)])
def test_unexplored_grey_stays_unknown_under_a_generous_threshold(pixels, negate, tmp_path):
    path = write_map(tmp_path, pixels, free_thresh=0.25, negate=negate)
    assert drawn(path) == ["#?.", "..."]
    assert "unexplored grey as unknown" in load_occupancy_map(path).notes[0]


@pytest.mark.parametrize("image", ["/home/someone/maps/map.pgm", r"C:\maps\map.pgm"])
def test_finds_the_image_beside_a_map_from_another_computer(image, tmp_path):
    path = write_map(tmp_path, PIXELS)
    path.write_text(path.read_text().replace("map.pgm", image))
    assert drawn(path) == ["#?.", "..."]
    assert "not where the map says" in load_occupancy_map(path).notes[0]
