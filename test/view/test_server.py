import asyncio
import json
import re
import socket
import subprocess
import sys
import threading
from contextlib import closing
from http.client import HTTPConnection
from importlib.resources import files
from urllib.parse import urlsplit

import pytest

from patrol_adapt.model.changes import CostChange, EdgeAction, EdgeChange
from patrol_adapt.model.errors import InputError
from patrol_adapt.view.access import Access, ServerSettings
from patrol_adapt.view.commands import SOURCE, Answer, Pause, Update, Withdrawal
from patrol_adapt.view.live_routes import live_routes
from support.dds import DEADLINE
from support.views import Commands, SceneView, ask, next_event, send, served

SITE = {"site": "night/1"}
CLOSE = {"action": "close", "ends": ["a", "b"], **SITE}


@pytest.fixture
def view():
    return SceneView().run(10)


@pytest.fixture
def commands():
    return Commands()


@pytest.fixture
def address(view, commands):
    with served(live_routes(view, commands), server_name="Gatehouse") as address:
        yield address


def test_by_default_it_listens_on_loopback_with_a_new_token_each_time():
    one, other = Access(ServerSettings()), Access(ServerSettings())
    with one.socket, other.socket:
        assert re.fullmatch(r"http://127\.0\.0\.1:\d+/[\w-]{32}/", one.address)
        assert one.socket.getsockname()[0] == "127.0.0.1"
        assert one.token != other.token
        with pytest.raises(InputError, match=r"cannot listen on 127\.0\.0\.1 port"):
            Access(ServerSettings(port=one.socket.getsockname()[1]))
    with pytest.raises(InputError, match="the host is empty"):
        Access(ServerSettings(host=""))


@pytest.mark.parametrize("path", ["", "main.js", "setup", "events", "map.png", "steer", "preview"])
def test_nothing_is_served_without_the_token(address, commands, path):
    root, token, _ = address.rsplit("/", 2)
    body = CLOSE if path in ("steer", "preview") else None
    for wrong in f"{root}/", f"{root}/{token[:-1]}/", f"{root}/{token}x/", f"{root}/%C3%BC/":
        response = send(wrong, path, body)
        assert response.status == 403
        assert token not in response.read().decode()
    assert commands == []


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Host": "localhost:1234"}, 200),  # through a tunnel
        ({"Host": "[::1]:1234"}, 200),
        ({"Host": "gatehouse", "Origin": "https://gatehouse"}, 200),  # through a proxy
        ({"Host": "other.example"}, 403),
        ({"Host": "other.example", "Origin": "http://other.example"}, 403),
        ({"Host": "127.0.0.1.other.example"}, 403),
        ({"Host": ""}, 403),
        ({"Origin": "http://other.example"}, 403),
        ({"Origin": "http://127.0.0.1:1"}, 403),
        ({"Origin": "null"}, 403),
    ],
)
def test_only_our_own_names_and_our_own_page_are_served(address, headers, status):
    assert send(address, "setup", **headers).status == status


@pytest.mark.parametrize("origin", [None, "null", "http://other.example"])
def test_a_change_must_come_from_the_page(address, commands, origin):
    assert send(address, "steer", CLOSE, Origin=origin).status == 403
    assert commands == []


def test_steering_is_off_unless_asked_for(view):
    with served(live_routes(view, None)) as address:
        assert ask(address, "setup") == {"canSteer": False}
        assert {send(address, path, CLOSE).status for path in ("steer", "trial")} == {404}


def test_the_page_loads_nothing_from_elsewhere_and_never_writes_html(address):
    response = send(address)
    assert response.headers["Content-Security-Policy"].startswith("default-src 'self';")
    assert send(address[:-1]).headers["Location"] == address.split("/")[-2] + "/"
    for file in (files("patrol_adapt.view") / "page").iterdir():
        text = send(address, file.name.removesuffix("index.html")).read().decode()
        assert text == file.read_text()
        assert set(re.findall(r"https?://[^\s\"]+", text)) <= {"http://www.w3.org/2000/svg"}
        assert not re.search(r"innerHTML|outerHTML|insertAdjacentHTML", text)


def test_the_stream_begins_with_a_whole_new_frame_and_goes_on_with_what_changes(address, view):
    with send(address, "events") as stream:
        ask(address, "setup")  # the server has had its turn to send the old frame
        view.run(0.5)
        first = next_event(stream)
        assert (first.keys(), first["now"]) == (view.frame.keys(), view.scene.now)
        view.run(0.5)
        news = next_event(stream)
    assert news["now"] == view.scene.now
    assert "site" not in news


def test_a_browser_that_does_not_read_holds_nothing_up(address, view):
    url = urlsplit(address)
    with socket.create_connection((url.hostname, url.port)) as stuck:
        stuck.sendall(f"GET {url.path}events HTTP/1.1\r\nHost: localhost\r\n\r\n".encode())
        with send(address, "events") as stream:
            for number in range(3):  # far more than the kernel buffers
                view.frame = {"beat": str(number), "filler": f'"{str(number) * 8_000_000}"'}
                while next_event(stream)["beat"] != number:
                    pass
        assert ask(address, "steer", CLOSE)["accepted"]


@pytest.mark.parametrize(
    ("body", "command"),
    [
        (CLOSE, Update(edges=(EdgeChange(EdgeAction.CLOSE, "a", "b"),))),
        (
            {"action": "cost", "target": "a", "cost": 5, "at": 2000, "note": "<b>loan</b>"},
            Update(costs=(CostChange("a", 5),), at=2000, source=f"{SOURCE}: <b>loan</b>"),
        ),
        ({"action": "resume", "robot": "robot"}, Pause("robot", False)),
        ({"action": "withdraw", "name": "night"}, Withdrawal("night")),
    ],
)
def test_a_command_is_passed_on_and_its_refusal_comes_back(address, commands, body, command):
    commands.answer = Answer(False, "the disk is full")
    assert Answer(**ask(address, "steer", body | SITE)) == commands.answer
    assert commands == [command]


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        (b"{", "not valid JSON"),
        (b"\xff", "not valid JSON"),
        ([], "a mapping"),
        (CLOSE | {"action": "add"}, "unknown action"),
        (CLOSE | {"ends": ["a"]}, "two waypoints"),
        (CLOSE | {"at": -1}, "at must"),
        (CLOSE | {"at": 1e12}, "too far"),
        (CLOSE | {"note": "a\x1b[2J"}, "control characters"),
        (CLOSE | {"site": "night/0"}, "has changed"),
        ({"action": "cost", "target": "a", "cost": float("nan"), **SITE}, "finite"),
    ],
)
def test_a_bad_command_is_refused_with_its_cause(address, commands, body, cause):
    assert cause in ask(address, "steer", body)["error"]
    assert commands == []


def test_a_preview_changes_nothing(address, commands):
    assert ask(address, "preview", CLOSE)["lasting"] > 0
    assert commands == []


def test_a_trial_stops_when_its_browser_leaves(address, monkeypatch):
    began, ended = threading.Event(), threading.Event()

    async def endless(_):
        began.set()
        try:
            await asyncio.Event().wait()
        finally:
            ended.set()

    monkeypatch.setattr("patrol_adapt.view.live_routes.run_trial", endless)
    url = urlsplit(address)
    with closing(HTTPConnection(url.netloc)) as browser:
        browser.request(
            "POST", f"{url.path}trial", json.dumps(CLOSE), {"Origin": f"http://{url.netloc}"}
        )
        assert began.wait(DEADLINE)
        assert not ended.is_set()
    assert ended.wait(DEADLINE)


def test_importing_the_commands_and_the_node_does_not_load_the_server():
    modules = "patrol_adapt.api, patrol_adapt.cli.view_command, patrol_adapt.ros.view_node"
    check = f"import sys, {modules}; sys.exit('aiohttp' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", check], check=False).returncode == 0
