"""A broker's address, and the names that may stand in a topic."""

import re
from dataclasses import dataclass
from urllib.parse import quote, unquote, urlsplit

from planner.errors import InputError

PASSWORD_VARIABLE = "TSWAP_BROKER_PASSWORD"

_PORTS = {"mqtt": 1883, "mqtts": 8883}
_HOST = re.compile(r"([\w-]{1,63}\.)*[\w-]{1,63}\.?|[0-9a-f:.]*:[0-9a-f:.]*(%\w+)?")
_MAX_NAME = 64


@dataclass(frozen=True)
class Broker:
    """It holds no password, so it is safe to log and to store."""

    host: str
    port: int = _PORTS["mqtt"]
    tls: bool = False
    user: str | None = None

    @classmethod
    def parse(cls, url: str) -> "Broker":
        """Read `mqtt://[USER@]HOST[:PORT]`. No error quotes the URL, which may hold a secret."""
        if ":" in url.split("://")[-1].rpartition("@")[0]:
            raise InputError(f"take the password out of the URL, and put it in {PASSWORD_VARIABLE}")
        try:
            parts = urlsplit(url.strip())
            port = parts.port
        except ValueError:
            raise InputError("the URL's host or port is malformed") from None
        extra = parts.path.strip("/") or parts.query or parts.fragment
        if parts.scheme not in _PORTS or not _HOST.fullmatch(parts.hostname or "") or extra:
            raise InputError("write the URL as mqtt://[USER@]HOST[:PORT], or mqtts:// for TLS")
        if port == 0:
            raise InputError("the URL's port must be from 1 to 65535")
        user = unquote(parts.username) if parts.username else None
        return cls(str(parts.hostname), port or _PORTS[parts.scheme], parts.scheme == "mqtts", user)

    def __str__(self) -> str:
        user = f"{quote(self.user, safe='')}@" if self.user else ""
        host = f"[{self.host}]" if ":" in self.host else self.host
        return f"{'mqtts' if self.tls else 'mqtt'}://{user}{host}:{self.port}"


def topic_level(name: str) -> str:
    """Return `name` if it can be one level of a topic, and so can reach no other topic."""
    if not 1 <= len(name) <= _MAX_NAME:
        raise InputError(f"a name has from 1 to {_MAX_NAME} characters, not {len(name)}")
    for character in name:
        if character in "/+#$" or not character.isprintable():
            raise InputError(f"{name!r} is part of an MQTT topic, so it cannot hold {character!r}")
    return name
