"""The editor's server on a map, asked as its page asks it."""

import json
from contextlib import closing, contextmanager
from itertools import pairwise
from urllib.error import HTTPError
from urllib.request import Request, urlopen

import numpy as np
from scipy.spatial import KDTree

from patrol_adapt.view.access import Access, ServerSettings
from patrol_adapt.view.editor.routes import EditorRoutes
from patrol_adapt.view.editor.session import Session
from patrol_adapt.view.server import Server


class RefusedError(Exception):
    pass


class Editor:
    def __init__(self, address):
        self.address = address
        self.draft = self.ask("draft")

    def ask(self, path, body=None):
        origin = {"Origin": "/".join(self.address.split("/")[:3])}
        request = Request(self.address + path, body and json.dumps(body).encode(), origin)
        try:
            with urlopen(request) as response:
                return json.load(response)
        except HTTPError as error:
            if error.code != 400:
                raise
            raise RefusedError(json.load(error)["error"]) from None

    def __call__(self, action, **values):
        body = {"action": action, "version": self.draft["version"], **values}
        self.draft = self.ask("change", body)
        return self.draft

    @property
    def points(self):
        return {point["name"]: point for point in self.draft["points"]}

    @property
    def paths(self):
        places = {name: [point["x"], point["y"]] for name, point in self.points.items()}
        corridors = (([*map(places.get, each["ends"])], each) for each in self.draft["corridors"])
        return {tuple(each["ends"]): [a, *each["via"], b] for (a, b), each in corridors}


@contextmanager
def editing(path, map_path, send=None):
    access, routes = Access(ServerSettings()), EditorRoutes(Session(path, map_path), send)
    with access.socket, closing(routes), closing(Server(access, routes.routes(), "editor.html")):
        yield Editor(access.address)


def samples(paths):
    legs = (leg for path in paths for leg in pairwise(path))
    return np.concatenate([np.linspace(*leg, 200) for leg in legs])


def least_clearance(grid, paths):
    """Metres from any of the paths to the middle of an occupied cell."""
    return KDTree(grid.to_metres(np.argwhere(grid.occupied))).query(samples(paths))[0].min()


def random_change(editor, rng):
    """On the gallery's map. It may be refused."""

    def place():
        return [rng.uniform(0, 15), rng.uniform(0, 10)]

    waypoints = [name for name, point in editor.points.items() if point["isWaypoint"]]
    name, ends = rng.choice(list(editor.points)), rng.choice(list(editor.paths) or [[]])
    x, y = place()
    return rng.choice(
        [
            *(("add", {"kind": kind, "at": place()}) for kind in ("valuable", "waypoint")),
            ("add", {"kind": rng.choice(["valuable", "parking"]), "at": place()}),
            ("move", {"name": name, "at": place()}),
            ("remove", {"name": name}),
            ("describe", {"name": name, "values": {"name": f"no: {rng.random():.3f} #é"}}),
            (
                "describe",
                {"name": name, "values": {"cost": 50, "attack_time": rng.randint(40, 200)}},
            ),
            ("join", {"ends": rng.choices(waypoints, k=2)}),
            ("cut", {"ends": ends}),
            ("bend", {"ends": ends, "via": [place()]}),
            ("keep_out", {"corners": [[x, y], [x + 1.5, y], [x + 1, y + 1]]}),
            ("set_robot", {"values": {"sensor_range": rng.choice([1, 3, 8])}}),
            ("set_robot", {"values": {"sensor_fov": rng.choice([90, 360])}}),
            (
                "set_robot",
                {"values": {"speed": rng.choice([0.3, 1]), "radius": rng.choice([0.25, 0.3])}},
            ),
        ]
    )
