"""An outbox row as a message. What users wrote stays text in its headers."""

import base64
import hashlib
from email.header import Header
from email.utils import format_datetime

from django.core.mail import EmailMultiAlternatives
from django.core.mail.message import sanitize_address

from consultations.mail.failures import UnusableAddress
from consultations.models import Case, Mail
from consultations.models.mail import mail_domain

# Mail programs decode what follows this (RFC 2047).
_ENCODED_WORD = "=?"


def message_of(mail: Mail) -> EmailMultiAlternatives:
    headers = {
        "Message-ID": mail.message_id,
        # Some relays replace the Message-ID, and a bounce must still name its mail.
        "X-TPR-Mail": mail.message_id,
        "Date": format_datetime(mail.created_at),
        "Auto-Submitted": "auto-generated",
        **(_thread(mail.case) if mail.case else {}),
    }
    message = EmailMultiAlternatives(_as_text(mail.subject), mail.text, to=[usable(mail.address)], headers=headers)
    if mail.html:
        message.attach_alternative(mail.html, "text/html")
    return message


def usable(address: str) -> str:
    """One that holds an encoded word would be decoded, and the mail would go to someone else."""
    if not address:
        raise UnusableAddress("The organisation has no notice address and no planner.")
    try:
        sanitize_address(address, "utf-8")
    except ValueError:
        raise UnusableAddress("That is not an address to which mail can be sent.") from None
    if _ENCODED_WORD in address:
        raise UnusableAddress(f"Mail cannot be sent to an address with “{_ENCODED_WORD}” in it.")
    return address


def _as_text(subject: str) -> str:
    """Text that looks encoded is encoded, so that decoding gives it back as it was written."""
    subject = " ".join(subject.split())
    if _ENCODED_WORD not in subject:
        return subject
    folded = Header(subject, "utf-8", header_name="Subject").encode()
    return " ".join(folded.split())


def _thread(case: Case) -> dict[str, str]:
    """Every mail of a case replies to one imagined first mail. The Thread headers are for Outlook."""
    first = f"<{case.reference}.{case.created_at.timestamp():.0f}@{mail_domain()}>"
    index = base64.b64encode(b"\x01" + hashlib.sha256(first.encode()).digest()[:21]).decode()
    return {"In-Reply-To": first, "References": first, "Thread-Topic": case.reference, "Thread-Index": index}
