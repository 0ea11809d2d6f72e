"""Where the page is served, and which requests may reach it."""

import ipaddress
import re
import secrets
import socket
import sys
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from patrol_adapt.model.errors import InputError
from patrol_adapt.runtime.parameters import parameter
from patrol_adapt.view.kept_address import KeptAddress, keep_address, read_address

_TOKEN_BYTES = 24
_HOST_HEADER = re.compile(r"(?:\[([0-9a-f:.]+)\]|([\w.-]+))(?::\d{1,5})?", re.ASCII)


@dataclass(frozen=True, kw_only=True)
class ServerSettings:
    host: str = parameter(
        "127.0.0.1", "Address to listen on. Any but loopback lets other computers in, over HTTP."
    )
    port: int = parameter(
        0, "Port to listen on; 0 takes the last one, or a free one.", at_least=0, at_most=65535
    )
    server_name: str = parameter(
        "", "A name by which browsers reach this computer, besides localhost and its IP addresses."
    )


class Access:
    """A listening socket, and the token that each request must have in its path."""

    def __init__(self, settings: ServerSettings, keep_in: Path | None = None) -> None:
        """Binds at once, so the socket stays in this network if the thread moves to another.

        With a file to `keep_in`, the token and the port are those of the last start.
        """
        kept = read_address(keep_in) if keep_in else None
        self.token = kept.token if kept else secrets.token_urlsafe(_TOKEN_BYTES)
        self._names = {"localhost", settings.host.lower(), settings.server_name.lower()}
        if not settings.host:  # the socket would take that for every address
            raise InputError("the host is empty; 127.0.0.1 serves this computer alone")
        try:
            self.socket = _listening(settings.host, settings.port or (kept.port if kept else 0))
        except InputError:
            if settings.port or not kept:
                raise
            # Another view has that port, and its address stays the one that is kept.
            self.socket, keep_in = _listening(settings.host, 0), None
        bound, port = self.socket.getsockname()[:2]
        if keep_in and kept != (self.token, port):
            keep_address(keep_in, KeptAddress(self.token, port))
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
            return "This address is not valid. Open the whole address that the view printed."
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


def _listening(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=family)
    except (OSError, OverflowError, TypeError) as error:
        raise InputError(f"cannot listen on {host} port {port}: {error}") from None
