"""Films the operator's page as it replays a bag, for the manual.

After `make demo`: python -m tools.animate_view out/demo/bag docs/images/view.gif --last 450
"""

import argparse
import io
import math
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

import numpy as np
from PIL import Image
from selenium.webdriver.support.wait import WebDriverWait

from patrol_adapt.formats.occupancy_map import load_occupancy_map
from patrol_adapt.sim.example import EXAMPLE_MAP
from patrol_adapt.view.access import Access, ServerSettings
from patrol_adapt.view.map_picture import map_picture
from patrol_adapt.view.replay import Replay
from patrol_adapt.view.server import Server, replay_routes
from tools.chromium import chromium, set_window

_SIZE = 1120, 720  # px
_FRAMES = 110
_FRAME_TIME = 100  # ms
_COLOURS = 96
_SAMPLED = 8  # one frame in this many helps to choose them
_SEEK = """const slider = document.getElementById("slider");
    slider.value = arguments[0];
    slider.oninput();"""
_IS_SHOWN = """const shown = document.getElementById("time").dataset.stamp;
    return Math.abs(shown - document.getElementById("slider").value) < 1e-3;"""


def film(replay: Replay, map_file: Path, times: list[float]) -> Iterator[Image.Image]:
    access = Access(ServerSettings())
    routes = replay_routes(replay, map_picture(load_occupancy_map(map_file)))
    with closing(Server(access, routes)), chromium() as driver:
        set_window(driver, *_SIZE)
        driver.get(access.address)
        wait = WebDriverWait(driver, 60, 0.02)
        wait.until(lambda _: driver.execute_script(_IS_SHOWN))
        for time in times:
            driver.execute_script(_SEEK, time)
            wait.until(lambda _: driver.execute_script(_IS_SHOWN))
            yield Image.open(io.BytesIO(driver.get_screenshot_as_png())).convert("RGB")


def save(frames: list[Image.Image], path: Path) -> None:
    """One palette and no dithering, so that each frame stores only what has moved."""
    sample = Image.fromarray(np.vstack([np.asarray(each) for each in frames[::_SAMPLED]]))
    palette = sample.quantize(_COLOURS, Image.Quantize.FASTOCTREE)
    first, *rest = (each.quantize(palette=palette, dither=Image.Dither.NONE) for each in frames)
    first.save(path, save_all=True, append_images=rest, duration=_FRAME_TIME, loop=0, optimize=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("bag", type=Path)
    parser.add_argument("output", type=Path, help="a GIF file")
    parser.add_argument("--map", type=Path, default=EXAMPLE_MAP, help="default: the gallery's")
    parser.add_argument("--last", type=float, default=math.inf, help="seconds at the bag's end")
    arguments = parser.parse_args()
    replay = Replay(arguments.bag)
    times = np.linspace(max(replay.start, replay.end - arguments.last), replay.end, _FRAMES, False)
    save(list(film(replay, arguments.map, times.tolist())), arguments.output)


if __name__ == "__main__":
    main()
