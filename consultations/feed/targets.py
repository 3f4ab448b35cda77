"""Where a webhook may point. Otherwise any organisation could use the service to reach the network that it runs in."""

import socket
from dataclasses import dataclass
from ipaddress import IPv4Address, IPv6Address, ip_address, ip_network
from urllib.parse import urlsplit

from django.conf import settings

from planning.errors import InputError

_NAT64 = ip_network("64:ff9b::/96")
_PUBLIC_IPV6 = ip_network("2000::/3")


@dataclass(frozen=True)
class Target:
    """Connect to `addresses`, and never to `host`, whose name may lead elsewhere by now."""

    host: str
    port: int
    path: str
    is_tls: bool
    addresses: list[str]


def resolve(host: str, port: int) -> list[str]:
    found = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)
    return list(dict.fromkeys(str(socket_address[0]) for *_, socket_address in found))


def check(url: str) -> Target:
    try:
        parts = urlsplit(url)
        port = parts.port or (443 if parts.scheme == "https" else 80)
        is_visible_ascii = all("!" <= character <= "~" for character in url)
        if parts.scheme not in ("http", "https") or not parts.hostname or not is_visible_ascii:
            raise ValueError
    except ValueError:
        raise InputError("Give a whole address, such as https://example.org/hooks/tpr.") from None
    if "@" in parts.netloc:
        raise InputError("Leave out the user name and password. Each delivery is signed instead.")
    try:
        addresses = resolve(parts.hostname, port)
    except (OSError, UnicodeError):
        raise InputError("That host name could not be found.") from None
    for address in map(ip_address, addresses):
        if any(address in network for network in settings.WEBHOOK_ALLOWED_NETWORKS):
            continue
        if not _is_public(address):
            raise InputError("That is a private address. Whoever runs the service can allow it: TPR_WEBHOOK_ALLOW.")
        if parts.scheme != "https":
            raise InputError("A public address must use https.")
    path = parts.path or "/"
    if parts.query:
        path += f"?{parts.query}"
    return Target(host=parts.hostname, port=port, path=path, is_tls=parts.scheme == "https", addresses=addresses)


def _is_public(address: IPv4Address | IPv6Address) -> bool:
    if isinstance(address, IPv6Address):
        # NAT64 and 6to4 addresses stand for an IPv4 address, which is the one to judge.
        embedded = IPv4Address(int(address) & 0xFFFFFFFF) if address in _NAT64 else address.sixtofour
        if embedded:
            return _is_public(embedded)
        if address not in _PUBLIC_IPV6:
            return False
    return address.is_global and not address.is_multicast
