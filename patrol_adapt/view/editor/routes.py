"""The requests of the editor's page."""

import asyncio
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

from aiohttp import web

from patrol_adapt.formats.fields import Fields, as_integer, as_text
from patrol_adapt.model.errors import InputError
from patrol_adapt.model.site import Site
from patrol_adapt.model.strategy import Fleet
from patrol_adapt.planning.settings import Control
from patrol_adapt.view import parts
from patrol_adapt.view.commands import Answer
from patrol_adapt.view.editor.drawing import session_part
from patrol_adapt.view.editor.session import Session
from patrol_adapt.view.map_picture import map_picture
from patrol_adapt.view.server import fixed, request_fields

Send = Callable[[Site], Answer]


class EditorRoutes:
    """Without `send`, no running patrol can be changed."""

    def __init__(self, session: Session, send: Send | None = None) -> None:
        self._session, self._send = session, send
        self._editing = ThreadPoolExecutor(1, "editing")  # alone touches the session
        self._planning = ThreadPoolExecutor(1, "planning")
        self._control = Control()
        self._fleet: Fleet = {}

    def routes(self) -> list[web.RouteDef]:
        picture = map_picture(self._session.grid)
        setup = parts.encoded({"map": picture.placement, "canSend": self._send is not None})
        return [
            fixed("/setup", setup.encode()),
            fixed("/map.png", picture.png, "image/png"),
            web.get("/draft", self._draft),
            web.post("/change", self._change),
            web.post("/estimate", self._estimate),
        ]

    def close(self) -> None:
        """A save that is under way is finished."""
        self._control.cancel()
        self._editing.shutdown()
        self._planning.shutdown()

    async def _draft(self, _: web.Request) -> web.Response:
        work = self._editing.submit(session_part, self._session)
        return web.json_response(await asyncio.wrap_future(work))

    async def _change(self, request: web.Request) -> web.Response:
        work = self._editing.submit(self._changed, await request_fields(request))
        return web.json_response(await asyncio.wrap_future(work))

    def _changed(self, request: Fields) -> parts.Part:
        session, answer = self._session, None
        if request.required("version", as_integer) != session.version:
            raise InputError("another window has changed the site; here is how it is now")
        match request.required("action", as_text):
            case "undo":
                session.undo()
            case "redo":
                session.redo()
            case "save":
                session.save(request.optional("name", as_text, "").strip())
            case "send" if self._send:
                session.save()
                answer = self._send(session.draft.site)._asdict()
            case _:
                session.change(request)
        return {**session_part(session), "answer": answer}

    async def _estimate(self, request: web.Request) -> web.Response:
        """A newer one cuts an older one short."""
        robots = (await request_fields(request)).required("robots", as_integer)
        self._control.cancel()
        self._control = Control()
        work = self._planning.submit(self._planned, robots, self._control)
        return web.json_response(await asyncio.wrap_future(work))

    def _planned(self, robots: int, control: Control) -> parts.Part:
        from patrol_adapt.view.editor.estimate import estimate  # PyTorch is slow to load

        if not control.cancelled:
            self._fleet, part = estimate(self._session.draft.site, robots, self._fleet, control)
        if control.cancelled:
            raise InputError("a newer estimate took its place")
        return part
