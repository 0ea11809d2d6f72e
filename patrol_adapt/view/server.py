"""Serves the page on a thread of its own, so that no browser can hold the patrol up."""

import asyncio
import math
import threading
from collections.abc import Awaitable, Callable, Iterable
from importlib.resources import files
from pathlib import PurePath

from aiohttp import web

from patrol_adapt.formats.fields import Fields
from patrol_adapt.formats.json_text import parse_json
from patrol_adapt.model.errors import InputError
from patrol_adapt.view import parts
from patrol_adapt.view.access import Access
from patrol_adapt.view.map_picture import MapPicture
from patrol_adapt.view.replay import Replay

Handler = Callable[[web.Request], Awaitable[web.StreamResponse]]

_LARGEST_REQUEST = 16_384  # bytes
_TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
}
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    ),
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Referrer-Policy": "same-origin",  # the address holds the token
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}


class Server:
    """Serves the page's files and `routes`, all below the token, until it is closed."""

    def __init__(
        self, access: Access, routes: Iterable[web.RouteDef], page: str = "index.html"
    ) -> None:
        self._access = access
        self._requests: set[asyncio.Task[object]] = set()
        application = web.Application(middlewares=[self._guard], client_max_size=_LARGEST_REQUEST)
        application.on_response_prepare.append(_add_headers)
        application.router.add_get(f"/{access.token}", self._add_slash)
        for route in [*_file_routes(page), *routes]:
            application.router.add_route(
                route.method, f"/{access.token}{route.path}", route.handler
            )
        self._runner = web.AppRunner(application, access_log=None)
        self._loop = asyncio.new_event_loop()
        self._thread = threading.Thread(target=self._loop.run_forever, name="view", daemon=True)
        self._thread.start()
        asyncio.run_coroutine_threadsafe(self._start(), self._loop).result()

    def close(self) -> None:
        asyncio.run_coroutine_threadsafe(self._stop(), self._loop).result()
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join()
        self._loop.close()

    async def _start(self) -> None:
        await self._runner.setup()
        await web.SockSite(self._runner, self._access.socket).start()

    async def _stop(self) -> None:
        """Streams never end by themselves, and a browser that does not read never drains."""
        for connection in self._runner.server.connections if self._runner.server else ():
            if connection.transport:
                connection.transport.abort()
        for request in (requests := list(self._requests)):
            request.cancel()
        await asyncio.gather(*requests, return_exceptions=True)
        await self._runner.cleanup()

    @web.middleware
    async def _guard(self, request: web.Request, handler: Handler) -> web.StreamResponse:
        if refusal := self._access.refusal(request.method, request.path, request.headers):
            return web.Response(status=403, text=refusal)
        task = asyncio.current_task()
        assert task is not None
        self._requests.add(task)
        try:
            return await handler(request)
        except InputError as error:
            return web.json_response({"error": str(error)}, status=400)
        finally:
            self._requests.discard(task)

    async def _add_slash(self, _: web.Request) -> web.StreamResponse:
        raise web.HTTPFound(f"{self._access.token}/")


async def _add_headers(_: web.Request, response: web.StreamResponse) -> None:
    response.headers.update(_HEADERS)


def _file_routes(page: str) -> list[web.RouteDef]:
    return [
        fixed(f"/{file.name.removesuffix(page)}", file.read_bytes(), kind)
        for file in (files("patrol_adapt.view") / "page").iterdir()
        if (kind := _TYPES.get(PurePath(file.name).suffix))
    ]


def fixed(path: str, body: bytes, kind: str = "application/json") -> web.RouteDef:
    """A route that always gives the same answer."""

    async def answer(_: web.Request) -> web.Response:
        return web.Response(body=body, content_type=kind)

    return web.get(path, answer)


async def request_fields(request: web.Request) -> Fields:
    return Fields(parse_json((await request.read()).decode(errors="replace")))


def replay_routes(replay: Replay, picture: MapPicture | None) -> list[web.RouteDef]:
    async def frame(request: web.Request) -> web.Response:
        """Leaves out the parts that are the same in the frame that the page has."""
        wanted = replay.frame_at(_time(request.query.get("time", "")))
        known = replay.frame_at(_time(request.query["has"])) if "has" in request.query else {}
        return web.json_response(text=parts.joined(parts.changed(known, wanted)))

    setup = {**replay.overview(), "map": parts.encoded(picture.placement if picture else None)}
    routes = [fixed("/setup", parts.joined(setup).encode()), web.get("/frame", frame)]
    return routes + ([fixed("/map.png", picture.png, "image/png")] if picture else [])


def _time(text: str) -> float:
    try:
        if math.isfinite(time := float(text)):
            return time
    except ValueError:
        pass
    raise InputError(f"a time must be a number, not {text!r}")
