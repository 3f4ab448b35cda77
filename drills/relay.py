"""The drill's SMTP server. When it stops it drops its connections, as one that had died would."""

import asyncio
from typing import Any

from aiosmtpd.controller import Controller

from drills.processes import LOOPBACK
from drills.smtp import Smtp


class _HangingUp(Controller):
    def __init__(self, handler: Smtp) -> None:
        super().__init__(handler, hostname=LOOPBACK, port=handler.port, server_hostname="localhost")
        self._conversations: list[Any] = []

    def factory(self) -> Any:
        self._conversations.append(super().factory())
        return self._conversations[-1]

    def stop(self, no_assert: bool = False) -> None:
        asyncio.run_coroutine_threadsafe(self._hang_up(), self.loop).result()
        super().stop(no_assert)

    async def _hang_up(self) -> None:
        assert self.server
        self.server.close()
        await asyncio.sleep(0.05)  # for any connection that it had just accepted
        for conversation in self._conversations:
            if conversation.transport:
                conversation.transport.abort()


class Relay(Smtp):
    # Postfix refuses a sender only once it has been given a recipient.
    refuse_recipients = ""

    async def handle_RCPT(self, server: Any, session: Any, envelope: Any, address: str, options: Any) -> str:
        return self.refuse_recipients or await super().handle_RCPT(server, session, envelope, address, options)

    def start(self) -> None:
        self._controller = _HangingUp(self)
        self._controller.start()
