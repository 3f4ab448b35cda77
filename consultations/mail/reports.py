"""Reads a message that came back: whether it is a bounce, and of which mail."""

import re
from dataclasses import dataclass
from email import message_from_bytes
from email.message import Message

from flufl.bounce import all_failures

# A report and the headers that it returns come first, and the rest of a message is not read.
MOST_BYTES = 1_000_000
_MOST_IDS = 50
# As `new_message_id` makes them. Nobody can guess one, so only whoever had a mail can bounce it.
_OUR_ID = re.compile(r"<[0-9a-f]{32}@[^\s<>\x00]{1,255}>")
_STATUS = re.compile(r"\s*([45]\.\d{1,3}\.\d{1,3})\b")
_DAEMON = re.compile(r"mailer-daemon|postmaster|mail delivery", re.IGNORECASE)
_WARNING = re.compile(r"\s*(warning|delay|delivery delayed|delivery status notification \(delay)", re.IGNORECASE)
_REPORTS = ("message/delivery-status", "message/global-delivery-status")


@dataclass(frozen=True)
class Bounce:
    # Every id of ours that it holds.
    message_ids: list[str]
    # Such as "5.1.1", or "". Its words are not kept.
    status: str


def bounce_in(raw: bytes) -> Bounce | None:
    """None for a warning of delay, a receipt, an out-of-office reply, or anything else that is no bounce."""
    message = message_from_bytes(raw[:MOST_BYTES])
    parts = list(message.walk())
    reports = [_text_of(part) for part in parts if part.get_content_type() in _REPORTS]
    if not (_reports_failure(message, reports) if reports else _reads_as_failure(message)):
        return None
    found = (match for part in parts for match in _OUR_ID.findall(_own_text(part)))
    statuses = (_STATUS.match(status) for status in _fields(reports, "Status"))
    return Bounce(
        message_ids=list(dict.fromkeys(found))[:_MOST_IDS],
        status=max((status[1] for status in statuses if status), default=""),
    )


def _reports_failure(message: Message, reports: list[str]) -> bool:
    """A standard report (RFC 3464) says so itself, so no guess from its words, or the notice's, may overrule it."""
    if actions := _fields(reports, "Action"):
        return any(action.strip().lower().startswith(("fail", "error")) for action in actions)
    return _reads_as_failure(message)


def _reads_as_failure(message: Message) -> bool:
    """A person's reply can quote anything, so only a mail system's words are judged."""
    if message["X-Failed-Recipients"]:
        return True
    if not _DAEMON.search(str(message["From"])) or _WARNING.match(str(message["Subject"])):
        return False
    _, permanent = all_failures(message)
    return bool(permanent)


def _fields(reports: list[str], name: str) -> list[str]:
    pattern = re.compile(rf"^{name}:(.*)$", re.IGNORECASE | re.MULTILINE)
    return [value for report in reports for value in pattern.findall(report)]


def _text_of(part: Message) -> str:
    return "\n".join(_own_text(inner) for inner in part.walk())


def _own_text(part: Message) -> str:
    """Its headers and its decoded body, without the parts inside it."""
    lines = [f"{name}: {value}" for name, value in part.items()]
    body = part.get_payload(decode=True)
    if isinstance(body, bytes):
        lines.append(body.decode(errors="replace"))
    return "\n".join(lines)
