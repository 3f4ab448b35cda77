"""The signature on a bundle, which shows that nothing in it was changed or withheld after it was made.

Each event has a secret key of its own, and its salt is the fingerprint of the public half. So the hash in a mail
vouches for the key, and a reader needs nothing from the server to check the signature.
"""

import base64
import hashlib
import secrets
from collections.abc import Mapping, Sequence
from typing import Any

from cryptography.exceptions import InvalidSignature
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey, Ed25519PublicKey

from planning.audit import chain

_FINGERPRINT = "k."
_SALT_LENGTH = 32


def new_key() -> str:
    return secrets.token_hex(32)


def salt_for(key: str) -> str:
    return _fingerprint(_private(key).public_key().public_bytes_raw())


def sealer(entries: Sequence[chain.Entry]) -> int | None:
    """The number of the event whose key must sign: the first that is shown whole and has one."""
    for number, entry in enumerate(entries, 1):
        event = entry.get("event")
        if event is not None and not chain.is_redacted(entry) and event["salt"].startswith(_FINGERPRINT):
            return number
    return None


def signed(record: Mapping[str, Any], key: str) -> dict[str, Any]:
    private = _private(key)
    seal = {"key": private.public_key().public_bytes_raw().hex(), "signature": private.sign(_message(record)).hex()}
    return {**record, "seal": seal}


def fault(record: Mapping[str, Any]) -> str | None:
    number = sealer(record["entries"])
    if "seal" not in record:
        return None if number is None else "Its seal has been removed."
    public = bytes.fromhex(record["seal"]["key"])
    broken = "Its seal is broken: an event was withheld, or something else was changed, after the bundle was made."
    if number is not None and _fingerprint(public) != record["entries"][number - 1]["event"]["salt"]:
        return broken
    try:
        Ed25519PublicKey.from_public_bytes(public).verify(bytes.fromhex(record["seal"]["signature"]), _message(record))
    except InvalidSignature:
        return broken
    return None


def _private(key: str) -> Ed25519PrivateKey:
    return Ed25519PrivateKey.from_private_bytes(bytes.fromhex(key))


def _fingerprint(public: bytes) -> str:
    return (_FINGERPRINT + base64.urlsafe_b64encode(hashlib.sha256(public).digest()).decode())[:_SALT_LENGTH]


def _message(record: Mapping[str, Any]) -> bytes:
    return chain.digest_of({name: value for name, value in record.items() if name != "seal"}).encode()
