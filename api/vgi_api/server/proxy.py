"""The address at which clients see the server, which a proxy in front of it may change."""

import re
from collections.abc import Set
from ipaddress import IPv4Address, IPv6Address, ip_address
from urllib.parse import unquote, urlsplit

from starlette.requests import HTTPConnection
from starlette.types import ASGIApp, Receive, Scope, Send
from werkzeug.http import parse_dict_header

from vgi_solar.settings import Server

# A forwarded value that does not match is ignored, since it would go into every link.
_PATTERNS = {
    "proto": r"https?",
    "host": r"([A-Za-z0-9._-]+|\[[0-9A-Fa-f:.]+\])(:[0-9]{1,5})?",
    "port": r"[0-9]{1,5}",
    "prefix": r"(/[A-Za-z0-9._~%-]+)*/?",
}
_DEFAULT_PORTS = {"http": "80", "https": "443"}


def public_url(request: HTTPConnection, server: Server) -> str:
    """The server's address as the client sees it, with no trailing slash."""
    if server.public_url:
        return server.public_url.rstrip("/")
    forwarded = _forwarded(request, server)
    scheme, host = (
        forwarded.get("proto", request.url.scheme),
        forwarded.get("host", request.url.netloc),
    )
    if forwarded.get("port") not in (None, _DEFAULT_PORTS[scheme]) and not re.search(
        r":\d+$", host
    ):
        host += f":{forwarded['port']}"
    return f"{scheme}://{host}{forwarded.get('prefix', request.scope.get('root_path', ''))}".rstrip(
        "/"
    )


class PlainPaths:
    """Route a request alike whether or not a proxy has removed the sub-path from it.

    A closing slash goes too, since a redirect would name the address behind the proxy.
    """

    def __init__(self, app: ASGIApp, server: Server, roots: Set[str]) -> None:
        self.app, self.server, self.roots = app, server, roots

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "http" and not scope.get("root_path"):
            path = scope["path"]
            prefix = unquote(urlsplit(public_url(HTTPConnection(scope), self.server)).path)
            if f"{path}/".startswith(f"{prefix}/"):
                rest = path.removeprefix(prefix)
                # Under a sub-path such as /ogc, /ogc/collections has already lost it.
                if self._is_routed(rest) or not self._is_routed(path):
                    path = rest
            # An escaped slash belongs to a station's code.
            if (scope.get("raw_path") or b"").endswith(b"/"):
                path = path.removesuffix("/")
            scope = {**scope, "path": path or "/"}
        await self.app(scope, receive, send)

    def _is_routed(self, path: str) -> bool:
        return f"{path}/".split("/")[1] in self.roots


def _forwarded(request: HTTPConnection, server: Server) -> dict[str, str]:
    """What a trusted proxy says of the request.

    Of a list, only the last entry is the proxy's own.
    """
    peer = _peer(request)
    is_trusted = peer is not None and any(peer in network for network in server.trusted_proxies)
    # Like uvicorn, take the scheme from any proxy on this machine.
    accepted = _PATTERNS if is_trusted else ["proto"] if peer and peer.is_loopback else []

    def last(header: str) -> str:
        return ",".join(request.headers.getlist(header)).rpartition(",")[2].strip()

    standard = parse_dict_header(last("forwarded").replace(";", ",").lower()) if is_trusted else {}
    forwarded = {name: last(f"x-forwarded-{name}") or standard.get(name) for name in accepted}
    return {name: text for name, text in forwarded.items() if text and _is_well_formed(name, text)}


def _is_well_formed(name: str, text: str) -> bool:
    try:
        urlsplit(f"//{text}")  # refuses brackets that hold no IPv6 address
    except ValueError:
        return False
    return bool(re.fullmatch(_PATTERNS[name], text))


def _peer(request: HTTPConnection) -> IPv4Address | IPv6Address | None:
    try:
        address = ip_address(request.client.host if request.client else "")
    except ValueError:
        return None
    return getattr(address, "ipv4_mapped", None) or address
