import io

import numpy as np
from PIL import Image

from patrol_adapt.model.occupancy import OccupancyMap
from patrol_adapt.view.map_picture import map_picture


def test_a_large_map_is_shrunk_the_right_way_up_with_its_thin_walls():
    occupied = np.zeros((30, 5000), bool)
    occupied[1, :] = True
    picture = map_picture(OccupancyMap(~occupied, occupied, 0.1, (-2.0, 3.0)))
    cells = np.asarray(Image.open(io.BytesIO(picture.png)))
    assert cells.shape == (10, 1667)
    assert cells[:, 0].tolist() == [1] * 9 + [2]
    assert (picture.placement["x"], round(picture.placement["width"], 1)) == (-2.0, 500.1)
