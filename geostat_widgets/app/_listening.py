"""Where the dashboard listens, and who may come in."""

import errno
import ipaddress
import os
import secrets
import socket
from urllib.parse import quote

from ._refusal import Refusal

FIRST_PORT = 8866
_PORTS_TRIED = 50


def is_loopback(host: str) -> bool:
    """Tell whether only this computer can reach an address.

    >>> [is_loopback(host) for host in ("127.0.0.1", "::1", "localhost", "0.0.0.0", "")]
    [True, True, True, False, False]
    """
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def token_for(host: str, token: str | None, *, open_to_all: bool) -> str:
    """Give the token that visitors need, or "". Beyond loopback there is one unless waived."""
    if token is None and (open_to_all or is_loopback(host)):
        return ""
    return token or secrets.token_urlsafe(12)


def listen(host: str, port: int | None) -> socket.socket:
    """Take the port asked for, or else the first free one from the usual."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    for candidate in range(FIRST_PORT, FIRST_PORT + _PORTS_TRIED) if port is None else [port]:
        try:
            return socket.create_server((host, candidate), family=family)
        except OSError as error:
            if error.errno != errno.EADDRINUSE:
                known = error.errno is not None and error.errno > 0
                reason = os.strerror(error.errno or 0) if known else "No such address"
                raise Refusal(
                    f"Cannot listen on {host}, port {candidate}: {reason}. Check --host and --port."
                ) from None
    raise Refusal(f"Port {candidate} is in use. Choose another with --port.")


def address(host: str, port: int, token: str) -> str:
    """Give the link for visitors.

    >>> address("::1", 8866, "a b")
    'http://[::1]:8866/?token=a%20b'
    """
    name = socket.gethostname() if host in ("", "0.0.0.0", "::") else host
    query = f"?token={quote(token, safe='')}" if token else ""
    return f"http://{f'[{name}]' if ':' in name else name}:{port}/{query}"
