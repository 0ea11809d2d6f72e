"""Where the page is served, and which requests may reach it."""

import ipaddress
import re
import secrets
import socket
import sys
from collections.abc import Mapping
from dataclasses import dataclass

from patrol_adapt.model.errors import InputError
from patrol_adapt.runtime.parameters import parameter

_TOKEN_BYTES = 24
_HOST_HEADER = re.compile(r"(?:\[([0-9a-f:.]+)\]|([\w.-]+))(?::\d{1,5})?", re.ASCII)


@dataclass(frozen=True, kw_only=True)
class ServerSettings:
    host: str = parameter(
        "127.0.0.1", "Address to listen on. Any but loopback lets other computers in, over HTTP."
    )
    port: int = parameter(0, "Port to listen on; 0 takes a free one.", at_least=0, at_most=65535)
    server_name: str = parameter(
        "", "A name by which browsers reach this computer, besides localhost and its IP addresses."
    )


class Access:
    """A listening socket, and the token that each request must have in its path."""

    def __init__(self, settings: ServerSettings) -> None:
        """Binds at once, so the socket stays in this network if the thread moves to another."""
        self.token = secrets.token_urlsafe(_TOKEN_BYTES)
        self._names = {"localhost", settings.host.lower(), settings.server_name.lower()}
        family = socket.AF_INET6 if ":" in settings.host else socket.AF_INET
        if not settings.host:  # the socket would take that for every address
            raise InputError("the host is empty; 127.0.0.1 serves this computer alone")
        try:
            self.socket = socket.create_server((settings.host, settings.port), family=family)
        except (OSError, OverflowError, TypeError) as error:
            place = f"{settings.host} port {settings.port}"
            raise InputError(f"cannot listen on {place}: {error}") from None
        bound, port = self.socket.getsockname()[:2]
        ip = ipaddress.ip_address(bound.partition("%")[0])
        self._is_local = ip.is_loopback
        name = "localhost" if ip.is_unspecified else f"[{ip}]" if ip.version == 6 else str(ip)
        self.address = f"http://{settings.server_name or name}:{port}/{self.token}/"

    def announce(self, purpose: str = "Watch the patrol") -> None:
        """Not through a node's logger, which would publish the token on /rosout."""
        lines = [f"{purpose} at {self.address}"]
        if not self._is_local:
            lines.append("Other computers can reach this port, and the token travels unencrypted.")
        print(*lines, sep="\n", file=sys.stderr, flush=True)

    def refusal(self, method: str, path: str, headers: Mapping[str, str]) -> str:
        """Why the request is not served. Empty when it is."""
        host, origin = headers.get("Host", "").lower(), headers.get("Origin")
        if not self._is_ours(host):
            return "This server does not go by that name. Give the name as server_name."
        if origin is None and method not in ("GET", "HEAD"):
            return "A change must come from the page."
        if origin is not None and origin.lower() not in (f"http://{host}", f"https://{host}"):
            return "Other sites may not use this page."
        token = path.lstrip("/").partition("/")[0]
        if not secrets.compare_digest(token.encode(errors="replace"), self.token.encode()):
            return "Open the whole address that the view printed. It changes at each start."
        return ""

    def _is_ours(self, host: str) -> bool:
        """Another site can point its own name at this computer, but cannot own an IP address."""
        match = _HOST_HEADER.fullmatch(host)
        if match is None:
            return False
        try:
            ipaddress.ip_address(match[1] or match[2])
        except ValueError:
            return match[2] in self._names
        return True
