"""The operator's page on a scene, and plain HTTP requests to it."""

import json
import re
from concurrent.futures import Future
from contextlib import closing, contextmanager
from http.client import HTTPConnection
from urllib.parse import urlsplit

from patrol_adapt.runtime.records import HoleRecord
from patrol_adapt.view.access import Access, ServerSettings
from patrol_adapt.view.commands import Answer
from patrol_adapt.view.live import LivePatrol, Role
from patrol_adapt.view.server import Server
from support.dds import DEADLINE
from support.scene import Scene, SceneMonitor, square, walk


class SceneView(LivePatrol):
    """Hears a scene as the node would. It has a monitor of its own to listen to."""

    def __init__(self, site=None, patrol=None):
        self.scene = Scene(site or square(), patrol or walk())
        self.monitor = SceneMonitor(self.scene)
        self.is_monitor_alive = True
        super().__init__(self.scene.wall)
        self.scene.listeners.insert(0, self)
        self.scene.begin()

    def hear(self, record):
        if self.is_monitor_alive or not isinstance(record, HoleRecord):
            self.receive(record, self.scene.wall)

    def step(self, clock, wall):
        if self.is_monitor_alive:
            self.monitor.on_planner_heartbeat(wall)
            self.on_statuses("/monitor", Role.MONITOR, self.monitor.health(), clock, wall)
        super().step(wall)

    def run(self, seconds):
        self.scene.run(seconds)
        return self

    def part(self, name):
        return json.loads(self.frame[name])


class Commands(list):
    """Stands in for the services, and keeps what is sent to them."""

    answer = Answer(True)

    def __call__(self, command):
        self.append(command)
        done = Future()
        done.set_result(self.answer)
        return done


@contextmanager
def served(routes, **settings):
    """The address of a server on loopback."""
    access = Access(ServerSettings(**settings))
    with closing(Server(access, routes)):
        yield f"http://127.0.0.1:{access.socket.getsockname()[1]}/{access.token}/"


def printed_address(network, process):
    def address():
        assert process.running, process.log()
        return re.search(r"http://\S+/(?=\n)", process.log())

    return network.wait_for(address, "the address")[0]


def send(address, path="", body=None, **headers):
    """The response, still to be read. A body is posted as the page would post it."""
    url = urlsplit(address)
    if body is not None:
        headers = {"Origin": f"http://{url.netloc}", **headers}
        body = body if isinstance(body, bytes) else json.dumps(body).encode()
    connection = HTTPConnection(url.hostname, url.port, timeout=DEADLINE)
    headers = {name: value for name, value in headers.items() if value is not None}
    connection.request("GET" if body is None else "POST", url.path + path, body, headers)
    return connection.getresponse()


def ask(address, path, body=None):
    with send(address, path, body) as response:
        return json.load(response)


def next_event(stream):
    line, _ = stream.readline(), stream.readline()
    return json.loads(line.removeprefix(b"data:"))
