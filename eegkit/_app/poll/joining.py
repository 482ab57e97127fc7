"""The address at which a phone in the room can reach the course."""

import ipaddress
import socket
from typing import Any
from urllib.parse import quote, urlsplit

import psutil
import segno

from eegkit._app.pages.visitors import is_loopback
from eegkit._app.poll.questions import Refused

EVERYWHERE = ("0.0.0.0", "::", "")
_VIRTUAL = ("br-", "bridge", "docker", "tailscale", "tun", "utun", "vbox", "veth", "virbr", "vm")
_LOOPBACK = (
    "This server listens on this computer only, so no phone can join except through a proxy. "
    "Start it with: eegkit serve --ip 0.0.0.0"
)
_NOWHERE = "No phone can reach this address. Connect to the room's network, or change the address."


def origin(host: str, port: int) -> str:
    """The start of a web address, in which an IPv6 host needs brackets."""
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def invitation(
    ip: str, port: int, base_url: str, token: str, seen: str, typed: str = ""
) -> dict[str, Any]:
    """`seen` is the origin in the lecturer's browser, and `typed` the lecturer's correction."""
    hosts = _own(ip) if ip in EVERYWHERE else [ip]
    own = [origin(host, port) + base_url for host in hosts]
    seen = _address(seen, base_url)
    # What worked for the lecturer may be a proxy. But a phone seldom knows a bare host name.
    host = urlsplit(seen).hostname or ""
    public = not _unreachable(host) and ("." in host or ":" in host or is_loopback(ip))
    choices = list(dict.fromkeys([seen, *own] if public else [*own, seen]))
    chosen = _address(typed, base_url) if typed.strip() else choices[0]
    address = chosen + (f"?token={quote(token, safe='')}" if token else "")
    warning = _NOWHERE if _unreachable(urlsplit(chosen).hostname) else ""
    return {
        "address": address,
        "qr": segno.make_qr(address, error="m").svg_data_uri(light="white", omitsize=True),
        "choices": choices,
        "warning": _LOOPBACK if is_loopback(ip) and not public else warning,
    }


def _unreachable(host: str | None) -> bool:
    return is_loopback(host) or host in EVERYWHERE


def _address(text: str, base_url: str) -> str:
    """Whole, and without any query: a pasted link may have the lecturer's token in it."""
    text = text.strip()
    try:
        parts = urlsplit(text if "://" in text else f"http://{text}")
        sound = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
    except ValueError:
        sound = False
    if not sound or len(text) > 300 or " " in text or "@" in parts.netloc:
        raise Refused(400, "That is no web address. It should look like http://HOST:PORT/")
    path = parts.path.removesuffix("eegkit/poll").rstrip("/")
    return f"{parts.scheme}://{parts.netloc}{f'{path}/' if path else base_url}"


def _own(ip: str) -> list[str]:
    """This machine's addresses, with those of containers and tunnels last."""
    family = socket.AF_INET6 if ip == "::" else socket.AF_INET
    up = {name for name, state in psutil.net_if_stats().items() if state.isup}
    found = [
        (name.lower().startswith(_VIRTUAL), ipaddress.ip_address(entry.address))
        for name, entries in psutil.net_if_addrs().items()
        for entry in entries
        if name in up and entry.family == family
    ]
    found.sort(key=lambda pair: pair[0])
    return [str(own) for _, own in found if not (own.is_loopback or own.is_link_local)]
