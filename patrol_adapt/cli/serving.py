"""What the commands that serve a page share."""

import argparse
import re
import signal
import threading
from collections.abc import Callable
from pathlib import Path

from patrol_adapt.model.errors import InputError
from patrol_adapt.view.access import Access, ServerSettings

_DEFAULTS = ServerSettings()
_NAMESPACE = re.compile(r"/?([A-Za-z_]\w*(/[A-Za-z_]\w*)*/?)?", re.ASCII)


def add_server_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--namespace", metavar="NS", help="the patrol's namespace")
    parser.add_argument("--host", default=_DEFAULTS.host, help="default: %(default)s")
    parser.add_argument("--port", type=int, default=_DEFAULTS.port, help="default: a free one")
    parser.add_argument(
        "--server-name", default="", metavar="NAME", help="a name by which browsers reach this host"
    )


def open_access(arguments: argparse.Namespace, keep_in: Path | None = None) -> Access:
    names = "host", "port", "server_name"
    return Access(ServerSettings(**{name: getattr(arguments, name) for name in names}), keep_in)


def checked_namespace(arguments: argparse.Namespace) -> str:
    """With a slash before it, and none after."""
    namespace = arguments.namespace or ""
    if not _NAMESPACE.fullmatch(namespace):
        raise InputError(f"{namespace!r} is not a ROS namespace")
    return f"/{namespace.strip('/')}"


def wait_for_signal(announce: Callable[[], None]) -> None:
    """`announce` is called once a signal would be caught."""
    stopped = threading.Event()
    for number in signal.SIGINT, signal.SIGTERM, signal.SIGHUP:
        signal.signal(number, lambda *_: stopped.set())
    announce()
    stopped.wait()
