"""Whether a request comes from the person who sits at this machine."""

import ipaddress
from typing import Any
from urllib.parse import urlsplit

_PROXY = ("forwarded", "via", "x-forwarded-", "x-real-", "x-original-", "x-scheme", "cf-")


def is_loopback(host: str | None) -> bool:
    """Whether an address or a name is this machine's own."""
    try:
        return ipaddress.ip_address(host or "").is_loopback
    except ValueError:
        return host == "localhost"


def is_local(request: Any) -> bool:
    """A proxy on this machine connects from loopback too: any sign of one counts against it."""
    headers = request.headers
    if any(name.lower().startswith(_PROXY) for name in headers):
        return False
    try:
        pages = [urlsplit(headers[name]) for name in ("Origin", "Referer") if name in headers]
        named = urlsplit(f"//{headers.get('Host', '')}").hostname
    except ValueError:
        return False
    direct = all(page.netloc == headers.get("Host") for page in pages)
    return direct and is_loopback(request.remote_ip) and is_loopback(named)
