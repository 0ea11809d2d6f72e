import math
from itertools import product

import pytest

from patrol_adapt.sim.gazebo.extent import Extent
from patrol_adapt.sim.gazebo.view import camera


@pytest.mark.parametrize("size", [(15, 10), (200, 4), (3, 80), (0, 0)])
def test_the_camera_sees_every_corner_and_is_no_farther_than_it_needs(size):
    sensor = camera(Extent((500, -40), size)).find(".//sensor")
    x, y, z, _, pitch, yaw = map(float, sensor.findtext("pose").split())
    assert yaw == pytest.approx(math.pi / 2)
    spread = math.tan(float(sensor.findtext(".//horizontal_fov")) / 2)
    shape = float(sensor.findtext(".//width")) / float(sensor.findtext(".//height"))
    shares = []
    for east, north in product(*((-side / 2 - 0.5, side / 2 + 0.5) for side in size)):
        right, ahead = 500 + east - x, -40 + north - y
        depth = ahead * math.cos(pitch) + z * math.sin(pitch)
        up = ahead * math.sin(pitch) - z * math.cos(pitch)
        shares += [abs(right) / depth / spread, abs(up) * shape / depth / spread]
    assert 0.6 < max(shares) <= 1
