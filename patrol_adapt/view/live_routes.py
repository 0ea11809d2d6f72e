"""The requests of a page that shows a running patrol."""

import asyncio
import time
from contextlib import suppress

from aiohttp import web

from patrol_adapt.formats.fields import Fields, as_integer, as_text
from patrol_adapt.model.errors import InputError
from patrol_adapt.view import parts
from patrol_adapt.view.board import Situation
from patrol_adapt.view.commands import Answer, Change, Command, Steer, Update, read_command
from patrol_adapt.view.live import LivePatrol
from patrol_adapt.view.metrics import metrics_text
from patrol_adapt.view.preview import Proposal, propose, with_present_plan
from patrol_adapt.view.server import fixed, request_fields
from patrol_adapt.view.trial import run_trial

_POLL = 0.05  # s between looks for a new frame
_LONGEST_WRITE = 10.0  # s after which a browser that does not read is dropped


def live_routes(patrol: LivePatrol, steer: Steer | None) -> list[web.RouteDef]:
    """Without `steer`, the routes that preview or change the patrol do not exist."""
    routes = _Routes(patrol, steer)
    setup = parts.encoded({"canSteer": steer is not None}).encode()
    reading = [
        fixed("/setup", setup),
        web.get("/events", routes.events),
        web.get("/map.png", routes.map),
        web.get("/metrics", routes.metrics),
        web.get("/incident", routes.incident),
        web.post("/acknowledge", routes.acknowledge),
    ]
    steering = [
        web.post("/preview", routes.preview),
        web.post("/trial", routes.trial),
        web.post("/steer", routes.steer),
    ]
    return reading if steer is None else reading + steering


class _Routes:
    """These run on the server's thread, and only read what the patrol's thread has finished."""

    def __init__(self, patrol: LivePatrol, steer: Steer | None) -> None:
        self._patrol, self._steer = patrol, steer
        self._previewing = asyncio.Lock()
        self._trial: asyncio.Task[parts.Part] | None = None

    async def events(self, request: web.Request) -> web.StreamResponse:
        """Sends what differs from the last frame sent, so a slow browser skips frames."""
        headers = {"Content-Type": "text/event-stream", "X-Accel-Buffering": "no"}
        response, sent = web.StreamResponse(headers=headers), dict[str, str]()
        found = self._patrol.frame  # never sent: it is of any age if the node has hung
        await response.prepare(request)
        with suppress(ConnectionError, asyncio.TimeoutError):
            while request.transport:
                frame = self._patrol.frame
                if frame is not found and (news := parts.changed(sent, frame)):
                    sent |= news
                    event = f"data:{parts.joined(news)}\n\n".encode()
                    await asyncio.wait_for(response.write(event), _LONGEST_WRITE)
                await asyncio.sleep(_POLL)
        if request.transport:
            request.transport.abort()
        return response

    async def map(self, _: web.Request) -> web.Response:
        if (picture := self._patrol.picture) is None:
            raise web.HTTPNotFound
        return web.Response(body=picture.png, content_type="image/png")

    async def metrics(self, _: web.Request) -> web.Response:
        """A frame of any age would pass a node that has hung for a healthy one."""
        if self._patrol.is_frozen(time.monotonic()):
            raise web.HTTPServiceUnavailable
        body = metrics_text(self._patrol.frame)
        return web.Response(body=body, content_type="text/plain", charset="utf-8")

    async def incident(self, request: web.Request) -> web.Response:
        number = as_integer(request.query.get("number"), "number")
        if (found := self._patrol.board.incidents.picture(number)) is None:
            raise web.HTTPNotFound
        return web.Response(body=found.picture, content_type=f"image/{found.picture_format}")

    async def acknowledge(self, request: web.Request) -> web.Response:
        number = (await request_fields(request)).required("number", as_integer)
        self._patrol.board.incidents.acknowledge(number)
        return web.json_response({"accepted": True})

    async def preview(self, request: web.Request) -> web.Response:
        proposal = await self._proposal(request)
        async with self._previewing:
            return web.json_response(await asyncio.to_thread(with_present_plan, proposal))

    async def trial(self, request: web.Request) -> web.Response:
        """One runs at a time, until a newer one takes its place or its browser stops waiting."""
        proposal = await self._proposal(request)
        if self._trial:
            self._trial.cancel()
        trial = self._trial = asyncio.create_task(run_trial(proposal))
        try:
            while request.transport and not trial.done():
                await asyncio.wait([trial], timeout=_POLL)
        finally:
            trial.cancel()
            await asyncio.wait([trial])
        if trial.cancelled():
            raise InputError("a newer preview took its place")
        return web.json_response(trial.result())

    async def steer(self, request: web.Request) -> web.Response:
        fields = await request_fields(request)
        if isinstance(command := read_command(fields.mapping), Change):
            self._situation_for(fields)
        # Shielded, since the command is on its way whether or not the browser waits.
        return web.json_response((await asyncio.shield(self._carry_out(command)))._asdict())

    async def _carry_out(self, command: Command) -> Answer:
        assert self._steer is not None
        answer = await asyncio.wrap_future(self._steer(command))
        if answer.accepted and isinstance(command, Update) and command.ending:
            ending = await asyncio.wrap_future(self._steer(command.ending))
            if not ending.accepted:
                return Answer(True, f"but it has no end, since {ending.reason}")
        return answer

    async def _proposal(self, request: web.Request) -> Proposal:
        fields = await request_fields(request)
        if not isinstance(command := read_command(fields.mapping), Change):
            raise InputError("an order has no preview")
        situation = self._situation_for(fields)
        async with self._previewing:
            return await asyncio.to_thread(propose, situation, command)

    def _situation_for(self, change: Fields) -> Situation:
        """A change names the site that the operator was looking at."""
        if (situation := self._patrol.situation) is None:
            raise InputError("no site has been heard yet")
        if change.required("site", as_text) != parts.version_of(situation.revision):
            raise InputError("the site has changed meanwhile; look at the new preview first")
        return situation
