"""Sends the webhook outbox, signed as the Standard Webhooks specification says."""

import base64
import hmac
import http.client
import json
import logging
import socket
import ssl
import threading
import time
from contextlib import suppress
from datetime import timedelta

from django.db.models import QuerySet

from consultations.feed import publishing, targets
from consultations.feed.serializers import FeedEntrySerializer
from consultations.models import Delivery, Webhook
from foundation import current_time, jobs
from planning.errors import InputError

ANSWER_WITHIN_SECONDS = 10.0
GIVE_UP_AFTER = timedelta(days=3)
State = Delivery.State
log = logging.getLogger(__name__)


def send_pending() -> None:
    """A webhook that fails is left alone for the rest of the run, so that it cannot hold up the others."""
    failing: set[int] = set()
    while delivery := jobs.claim(Delivery.waiting().exclude(webhook__in=failing)):
        with suppress(jobs.LeaseLost):
            try:
                was_sent = _send(delivery)
            except Exception as error:
                failing.add(delivery.webhook_id)
                _record_failure(delivery, error)
                continue
            if was_sent:
                delivery.write(state=State.SENT, delivered_at=current_time.now(), last_error="")
            else:
                delivery.if_still_held().delete()


def retry_failed(deliveries: QuerySet[Delivery]) -> int:
    failed = deliveries.filter(state=State.FAILED)
    return jobs.queue_again(failed, state=State.PENDING, created_at=current_time.now())


def _record_failure(delivery: Delivery, error: Exception) -> None:
    if not isinstance(error, InputError | OSError | http.client.HTTPException | Webhook.DoesNotExist):
        log.error("Could not write %s", delivery, exc_info=error)
    if current_time.now() - delivery.created_at >= GIVE_UP_AFTER:
        delivery.write(state=State.FAILED, last_error=_reason(error))
    else:
        delivery.back_off(last_error=_reason(error))


def _send(delivery: Delivery) -> bool:
    """False if the organisation may no longer see the event."""
    webhook = delivery.webhook
    entry = publishing.entries_of(webhook.organisation).filter(pk=delivery.entry_id)
    if not (shown := publishing.still_visible(entry, webhook.organisation)):
        return False
    body = json.dumps(FeedEntrySerializer(shown[0]).data).encode()
    message_id = f"evt_{delivery.entry_id}"
    timestamp = str(int(current_time.now().timestamp()))
    key = base64.b64decode(webhook.secret.removeprefix("whsec_"))
    signature = base64.b64encode(hmac.digest(key, f"{message_id}.{timestamp}.".encode() + body, "sha256")).decode()
    headers = {"webhook-id": message_id, "webhook-timestamp": timestamp, "webhook-signature": f"v1,{signature}"}
    status = _post(targets.check(webhook.url), body, headers)
    if 300 <= status < 400:
        raise InputError(f"It answered {status}. Redirects are not followed.")
    if not 200 <= status < 300:
        raise InputError(f"It answered {status}.")
    return True


def _post(target: targets.Target, body: bytes, headers: dict[str, str]) -> int:
    with _connect(target) as plain, plain.dup() as handle:
        # A socket's own time-out starts again with each byte, so a slow drip would hold the worker for ever.
        timer = threading.Timer(ANSWER_WITHIN_SECONDS, _hang_up, [handle])
        timer.start()
        connection = http.client.HTTPConnection(target.host, target.port)
        try:
            connection.default_port = 443 if target.is_tls else 80
            tls = ssl.create_default_context() if target.is_tls else None
            connection.sock = tls.wrap_socket(plain, server_hostname=target.host) if tls else plain
            connection.request("POST", target.path, body, headers | {"Content-Type": "application/json"})
            status = connection.getresponse().status
            if timer.finished.is_set():
                raise TimeoutError
            return status
        finally:
            timer.cancel()
            connection.close()


def _connect(target: targets.Target) -> socket.socket:
    end = time.monotonic() + ANSWER_WITHIN_SECONDS
    for address in target.addresses[:-1]:
        with suppress(OSError):
            if time.monotonic() < end:
                return socket.create_connection((address, target.port), ANSWER_WITHIN_SECONDS)
    return socket.create_connection((target.addresses[-1], target.port), ANSWER_WITHIN_SECONDS)


def _hang_up(handle: socket.socket) -> None:
    with suppress(OSError):
        handle.shutdown(socket.SHUT_RDWR)


def _reason(error: Exception) -> str:
    """Never what the other end said, which the organisation might not otherwise be able to read."""
    if isinstance(error, InputError):
        return str(error)
    if isinstance(error, ssl.SSLError):
        return "Its certificate or its TLS was not accepted."
    return "It could not be reached, or gave no proper answer in time."
