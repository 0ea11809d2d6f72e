"""`patrol edit`: draw a site on its map, in a browser."""

import argparse
from contextlib import ExitStack, closing
from pathlib import Path

from patrol_adapt.cli.outcome import Outcome
from patrol_adapt.cli.progress import progress_bar
from patrol_adapt.cli.serving import (
    add_server_options,
    checked_namespace,
    open_access,
    wait_for_signal,
)
from patrol_adapt.model.errors import InputError
from patrol_adapt.view.editor.routes import EditorRoutes, Send
from patrol_adapt.view.editor.session import Session
from patrol_adapt.view.server import Server


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "site",
        type=Path,
        nargs="?",
        default=Path("site.yaml"),
        metavar="SITE",
        help="the site file to change or to make (default: %(default)s)",
    )
    parser.add_argument(
        "--map", type=Path, metavar="MAP.yaml", help="default: the one that the site was drawn on"
    )
    parser.add_argument(
        "--steer", action="store_true", help="let the page send the site to the running patrol"
    )
    add_server_options(parser)


def run(arguments: argparse.Namespace) -> Outcome:
    with progress_bar("Reading"):
        session = Session(arguments.site, arguments.map)
    with ExitStack() as stack:
        access = open_access(arguments)
        stack.enter_context(access.socket)
        send = _sender(checked_namespace(arguments), stack) if arguments.steer else None
        editor = stack.enter_context(closing(EditorRoutes(session, send)))
        stack.enter_context(closing(Server(access, editor.routes(), "editor.html")))
        wait_for_signal(lambda: access.announce("Edit the site"))
    data = {"address": access.address, "site": str(session.path), "is_saved": session.is_saved}
    if session.is_saved:
        return Outcome(f"{session.path} is saved.", data)
    if not session.can_undo:
        return Outcome("Nothing was changed.", data)
    return Outcome(session.keep_unsaved(), data)


def _sender(namespace: str, stack: ExitStack) -> Send:
    try:
        from patrol_adapt.ros.site_sender import SiteSender
    except ImportError as error:
        raise InputError(
            f"{error.name} cannot be imported, so no running patrol can be changed. Source ROS 2 "
            "and the workspace that has patrol_msgs, or leave out --steer."
        ) from None
    return stack.enter_context(closing(SiteSender(namespace))).send
