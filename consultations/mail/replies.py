"""Whose fault a mail server's refusal is, in our own words. Its own can repeat a password, so they are never kept."""

import re
from dataclasses import dataclass
from enum import Enum, auto

# The only words of a reply that are ever repeated, and then from these lists. The first that is found is given.
_OF_THE_SENDER = (
    "SendAsDenied",
    "Relay access denied",
    "Relay not permitted",
    "Relaying denied",
    "Unable to relay",
    "Sender address rejected",
    "Sender verify failed",
    "Client host rejected",
    "Helo command rejected",
    "Not authenticated",
    "Authentication required",
    "Authentication failed",
    "Not verified",
    "Sending limit",
    "Sending quota",
    "Sending rate",
    "Sending paused",
    "Daily message quota",
    "Rate limit",
    "Throttling",
    "SubmissionQuotaExceeded",
    "STARTTLS",
)
_OF_THE_MESSAGE = ("Too large", "Too big", "Message size", "Size limit", "Too long", "Spam", "Virus", "Content")
_OF_THE_RECIPIENT = (
    "No such mailbox",
    "No such user",
    "No such recipient",
    "User unknown",
    "Unknown user",
    "User not found",
    "Unknown recipient",
    "Recipient unknown",
    "Recipient not found",
    "RecipientNotFound",
    "Invalid recipient",
    "Invalid address",
    "Mailbox unavailable",
    "Mailbox not found",
    "Mailbox disabled",
    "Mailbox full",
    "Over quota",
    "Does not exist",
    "Unrouteable address",
    "Domain not found",
)
# The subject and detail of an enhanced status code (RFC 3463, RFC 7505, and Microsoft's own).
_SENDERS_CODES = re.compile(r"1\.(7|8|90)|2\.25\d|4\.5|7\.(8|9|14|2[3-7]|57|60|64|139|[5-7]\d\d)")
_RECIPIENTS_CODES = re.compile(r"1\.(1|2|3|4|6|10)|2\.(1|2)|4\.(1|4)")
_MESSAGES_CODES = re.compile(r"2\.3|3\.4|6\.\d+")
# Closing down, or wanting a sign-in or encryption.
_SERVERS_REPLIES = (421, 432, 454, 530, 534, 535, 538)
_TOO_LARGE = 552
_STATUS = re.compile(r"\s*#?([45]\.\d{1,3}\.\d{1,3})(?![\w.])")
# Postfix repeats the address, whose words say nothing of the fault.
_ADDRESS = re.compile(r"\S+@\S+")
_HINTS_AT_THE_SENDER = re.compile(r"\b(sender|relay(ing)?|authenticat\w+|blocked|blacklisted|your ip)\b")


class Stage(Enum):
    """The command that was refused."""

    SENDER = auto()
    RECIPIENT = auto()
    MESSAGE = auto()


class Blame(Enum):
    RECIPIENT = "The mail server refused this address"
    SENDER = "The mail server refuses the sender, its quota or its right to relay"
    # Also any refusal that cannot be placed: trying the other mail shows whether it is only this one.
    MESSAGE = "The mail server refused this message"
    PASSING = "The mail server asked for it to be tried later"


@dataclass(frozen=True)
class Reply:
    code: int
    text: str

    @classmethod
    def of(cls, code: int, text: bytes | str) -> "Reply":
        return cls(code, text.decode(errors="replace") if isinstance(text, bytes) else text)

    def __repr__(self) -> str:
        return f"Reply({self.summary})"

    @property
    def summary(self) -> str:
        """Such as "550 5.1.1 User unknown"."""
        code = str(self.code) if 400 <= self.code < 600 else ""
        phrase = self._first_of(_OF_THE_SENDER + _OF_THE_RECIPIENT + _OF_THE_MESSAGE)
        return " ".join(filter(None, (code, self._status, phrase))) or "no code"

    def blame(self, stage: Stage) -> Blame:
        is_temporary = self.code < 500
        if stage == Stage.RECIPIENT and self._is_of_the_recipient():
            return Blame.PASSING if is_temporary else Blame.RECIPIENT
        if self._is_of_the_sender():
            return Blame.SENDER
        # A size that was declared with the sender is refused with the sender.
        if stage == Stage.SENDER and not (self.code == _TOO_LARGE or self._has(_MESSAGES_CODES)):
            return Blame.SENDER
        return Blame.PASSING if is_temporary else Blame.MESSAGE

    def _is_of_the_recipient(self) -> bool:
        """Postfix refuses an unknown sender at this stage too, and with the same words and codes."""
        if self._is_of_the_sender():
            return False
        return self._has(_RECIPIENTS_CODES) or bool(self._first_of(_OF_THE_RECIPIENT))

    def _is_of_the_sender(self) -> bool:
        if self.code in _SERVERS_REPLIES or self._has(_SENDERS_CODES) or self._first_of(_OF_THE_SENDER):
            return True
        # Postfix's "User unknown in relay recipient table" is no refusal to relay.
        return bool(_HINTS_AT_THE_SENDER.search(self._words.replace("relay recipient", "")))

    @property
    def _status(self) -> str:
        found = _STATUS.match(self.text)
        return found[1] if found else ""

    @property
    def _words(self) -> str:
        return " ".join(_ADDRESS.sub(" ", self.text[:2000]).lower().split())

    def _has(self, codes: re.Pattern[str]) -> bool:
        return bool(codes.fullmatch(self._status[2:]))

    def _first_of(self, phrases: tuple[str, ...]) -> str:
        words = self._words
        return next((phrase for phrase in phrases if phrase.lower() in words), "")


def without_the_servers_words(stored: str) -> str:
    """For a refusal that an earlier release put in an event whole, where it cannot be changed."""
    code, _, text = stored.partition(" ")
    reply = Reply(int(code) if code.isdecimal() else 0, text)
    return f"It was refused ({reply.summary})."
