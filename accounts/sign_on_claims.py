"""What an OpenID Connect provider says about a person's address, and how far that can be believed."""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Claims:
    address: str
    is_verified: bool
    # Entra ID says that it is a guest's, or in a domain that its tenant has not proved. Outsiders can choose those.
    is_from_outside: bool
    is_one_person: bool

    @classmethod
    def of(cls, answers: dict[str, Any]) -> "Claims":
        """Entra ID has no `email_verified`. Its `xms_edov` does that job, and is only in the ID token."""
        token = answers.get("id_token") or {}
        profile = answers.get("userinfo") or {}
        address = _address_in(profile) or _address_in(token)
        about_address = [claims for claims in (profile, token) if _address_in(claims) == address]
        marks = [claims.get(name) for claims in about_address for name in ("email_verified", "xms_edov")]
        is_guest = "tid" in token and (_is_true(token.get("acct")) or _signed_in_elsewhere(token))
        is_unproved = "xms_edov" in token and not _is_true(token["xms_edov"])
        return cls(
            address=address,
            is_verified=any(_is_true(mark) for mark in marks),
            is_from_outside=is_guest or is_unproved,
            is_one_person=not (token and profile) or token.get("sub") == profile.get("sub"),
        )


def _address_in(claims: dict[str, Any]) -> str:
    """Lower case could turn another letter into one of ours, such as the kelvin sign into k."""
    address = claims.get("email")
    if not isinstance(address, str):
        return ""
    return "".join(letter.lower() if letter.isascii() else letter for letter in address.strip())


def _signed_in_elsewhere(token: dict[str, Any]) -> bool:
    return "idp" in token and str(token["tid"]) not in str(token["idp"])


def _is_true(mark: object) -> bool:
    return str(mark).lower() in ("true", "1")
