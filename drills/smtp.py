"""A real SMTP server on loopback, which can be made to refuse."""

from collections.abc import Callable
from email import message_from_bytes, policy
from email.message import Message
from typing import Any

from aiosmtpd.controller import Controller

from drills.processes import LOOPBACK, free_port


class Smtp:
    """`replies` maps an address to its refusal, and `data_replies` to the refusal of a message for it.

    `meanwhile` runs while the sender waits for its answer.
    """

    def __init__(self) -> None:
        self.port = free_port()
        self.refuse_sender = ""
        self.refuse_data = ""
        self.tries = 0
        self.messages: list[Message] = []
        self.seen_ids: list[str] = []
        self.replies: dict[str, str] = {}
        self.data_replies: dict[str, str] = {}
        self.meanwhile: Callable[[], object] = lambda: None
        self._controller: Controller | None = None

    async def handle_MAIL(self, server: Any, session: Any, envelope: Any, address: str, options: Any) -> str:
        self.tries += 1
        if not self.refuse_sender:
            envelope.mail_from = address
        return self.refuse_sender or "250 OK"

    async def handle_RCPT(self, server: Any, session: Any, envelope: Any, address: str, options: Any) -> str:
        if address not in self.replies:
            envelope.rcpt_tos.append(address)
        return self.replies.get(address, "250 OK")

    async def handle_DATA(self, server: Any, session: Any, envelope: Any) -> str:
        message = message_from_bytes(envelope.content, policy=policy.default)
        refusal = self.refuse_data or self.data_replies.get(envelope.rcpt_tos[0])
        self.seen_ids.append(message["Message-ID"].strip())
        if not refusal:
            self.messages.append(message)
        self.meanwhile()
        return refusal or "250 OK"

    def start(self) -> None:
        self._controller = Controller(self, hostname=LOOPBACK, port=self.port, server_hostname="localhost")
        self._controller.start()

    def stop(self) -> None:
        if self._controller:
            self._controller.stop()
        self._controller = None

    def to(self, address: str) -> list[Message]:
        return [message for message in self.messages if message["To"] == address]

    def accepted_ids(self) -> list[str]:
        return [message["Message-ID"].strip() for message in self.messages]
