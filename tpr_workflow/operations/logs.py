"""Gives each log line the id of its request, and keeps the secrets in some addresses out of the log."""

import logging
import re
from contextvars import ContextVar

request_id: ContextVar[str] = ContextVar("request_id", default="")
_SECRET = re.compile(r"(/calendar/|/password/reset/key/)\S+")


class InRequest(logging.Filter):
    def filter(self, record: logging.LogRecord) -> bool:
        if request_id.get():
            record.request_id = request_id.get()
        if vars(record).pop("request", None) is not None:
            record.msg = _SECRET.sub(r"\1…", record.getMessage())
            record.args = ()
        return True
