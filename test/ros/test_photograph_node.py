import io

import PIL.Image
import pytest
from sensor_msgs.msg import Image

from patrol_adapt.formats.photographs import file_name
from patrol_adapt.model.errors import InputError
from patrol_adapt.ros.photograph_node import png_from_image


@pytest.mark.parametrize(
    ("encoding", "pixel", "expected"),
    [
        ("rgb8", [1, 2, 3], (1, 2, 3)),
        ("bgr8", [1, 2, 3], (3, 2, 1)),
        ("bgra8", [1, 2, 3, 4], (3, 2, 1, 4)),
        ("mono8", [7], 7),
    ],
)
def test_reads_padded_rows(encoding, pixel, expected):
    data = [0] * 8 + pixel + [0] * (8 - len(pixel))
    png = png_from_image(Image(width=1, height=2, step=8, encoding=encoding, data=data))
    assert PIL.Image.open(io.BytesIO(png)).getpixel((0, 1)) == expected


@pytest.mark.parametrize(
    ("fields", "reason"),
    [({"encoding": "yuv422"}, "not one of"), ({"data": [1]}, "broken"), ({"width": 0}, "empty")],
)
def test_an_image_that_cannot_be_read_fails_the_task(fields, reason):
    good = {"width": 1, "height": 1, "step": 3, "encoding": "rgb8", "data": [1, 2, 3]}
    with pytest.raises(InputError, match=reason):
        png_from_image(Image(**good | fields))


def test_a_waypoints_name_cannot_lead_out_of_the_folder():
    assert file_name("../café 1", 86400.25) == "___café_1_19700102T000000.250Z.png"
