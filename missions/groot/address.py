"""Where `--groot` listens."""

import ipaddress
import re
from typing import NamedTuple

from feelway.formats.errors import InputError
from feelway.formats.units import describe

LOOPBACK, DEFAULT_PORT = "127.0.0.1", 1667
_WRITTEN = re.compile(r"(?P<port>[-+]?\d+)|(?P<host>[\d.]+|\[[\w:.]+\]|localhost|\*)(?::(?P<after>\d*))?")


class Address(NamedTuple):
    """Requests come to the port, and breakpoints are announced on the next."""

    host: str = LOOPBACK
    port: int = DEFAULT_PORT

    def __str__(self) -> str:
        return f"{self.host}:{self.port}"

    @property
    def is_loopback(self) -> bool:
        return ipaddress.ip_address(self.host.strip("[]")).is_loopback


def looks_like_address(word: str) -> bool:
    """Whether a word after `--groot` is meant for it, and is not the mission."""
    return bool(_WRITTEN.fullmatch(word) or re.fullmatch(r"[\w.\-]*:\d+", word))


def read_address(written: object) -> Address:
    """From True, a port, "ADDRESS" or "ADDRESS:PORT". Raises InputError."""
    if written is True:
        return Address()
    try:
        if not (parts := _WRITTEN.fullmatch(str(written).strip())):
            raise ValueError
        host = {None: LOOPBACK, "localhost": LOOPBACK, "*": "0.0.0.0"}.get(parts["host"], parts["host"])
        ipaddress.ip_address(host.strip("[]"))
        port = int(parts["port"] or parts["after"] or DEFAULT_PORT)
    except ValueError:
        raise InputError(
            "--groot: expected a port, or an IP address of this machine as in 192.168.1.5:1667, "
            f"not {describe(written)}"
        ) from None
    if not 0 < port < 65535:
        raise InputError("--groot: a port is from 1 to 65534, since the next one is used too")
    return Address(host, port)
