"""Users of the API, who send a request again until it is answered, and remember what was acknowledged."""

import hashlib
import http.client
import json
import secrets
import uuid
from collections.abc import Callable, Sequence
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from contextlib import closing, suppress
from dataclasses import dataclass, field
from itertools import count
from typing import Any, NamedTuple

from django.core.files.uploadedfile import SimpleUploadedFile
from django.test.client import BOUNDARY, MULTIPART_CONTENT, encode_multipart

from drills.processes import LOOPBACK, eventually
from participants.models import Token
from tpr_workflow.demo import people

USERS_AT_ONCE = 4
_HEADWAY = {"kind": "headway", "origin": "PADTLL", "destination": "BONDST", "technical_seconds": 80, "new_minutes": 3}
PROPOSAL = {
    "kind": "tpr_change",
    "network": "ccos",
    "title": "A longer headway",
    "reasons": "Trains bunch.",
    "source_data": "Logs.",
    "tried_first": "Coaching.",
    "implementation_date": "2040-05-20",
    "changes": [_HEADWAY],
}
DECISION: dict[str, Any] = {"reasons": "On balance.", "considerations": {"c": "It bears on performance."}}
_EVIDENCE_BYTES = 10_000


@dataclass(frozen=True)
class Acknowledged:
    reference: str
    action: str
    chain_head: str
    # Of the file that came with it, if any did.
    sha256: str = ""


@dataclass(frozen=True)
class Request:
    organisation: str
    path: str
    body: dict[str, Any]
    evidence: bytes = b""
    key: str = field(default_factory=lambda: uuid.uuid4().hex)

    def encoded(self) -> tuple[str, bytes]:
        """Its content type and its content."""
        if not self.evidence:
            return "application/json", json.dumps(self.body).encode()
        parts = {name: value if isinstance(value, str) else json.dumps(value) for name, value in self.body.items()}
        upload = SimpleUploadedFile("evidence.txt", self.evidence)
        return MULTIPART_CONTENT, encode_multipart(BOUNDARY, {**parts, "evidence": upload})


class Answer(NamedTuple):
    status: int
    body: Any


class Traffic:
    def __init__(self, ports: Sequence[int]) -> None:
        self.ports = ports
        self._turns = count()
        self.tokens = {code: Token.issue(people.planner(code)) for code in ("XR", "RFLI", "GW", "HX", "FL")}
        self.acknowledged: list[Acknowledged] = []
        self.server_errors: list[str] = []
        self._users = ThreadPoolExecutor(USERS_AT_ONCE)
        self._moving: list[Future[str]] = []
        self._has_stopped = False

    def answer_to(self, request: Request) -> Answer:
        def answer() -> Answer | None:
            if self._has_stopped:
                raise CancelledError
            found = self.try_once(request, next(self._turns) % len(self.ports))
            return found if found and found.status < 500 else None

        return eventually(answer, what=f"An answer to {request.path}", pause=0.1)

    def try_once(self, request: Request, server: int) -> Answer | None:
        content_type, content = request.encoded()
        headers = {
            "Authorization": f"Bearer {self.tokens[request.organisation]}",
            "Content-Type": content_type,
            "Idempotency-Key": request.key,
        }
        return self._exchange(server, f"/api/v1/{request.path}", content, headers)

    def health(self) -> Answer:
        return eventually(lambda: self._exchange(0, "/health/", None, {}), what="An answer from health")

    def send(self, request: Request, may_conflict: bool = False) -> str:
        """The case's reference, or "" if it was refused as out of turn."""
        status, case = self.answer_to(request)
        if status == 409 and may_conflict:
            return ""
        if status not in (200, 201):
            raise AssertionError(f"{request.path} was refused with {status}: {case}")
        acknowledged = Acknowledged(
            reference=case["reference"],
            action=request.path.split("/")[-2],
            chain_head=case["chain_head"],
            sha256=hashlib.sha256(request.evidence).hexdigest() if request.evidence else "",
        )
        self.acknowledged.append(acknowledged)
        return acknowledged.reference

    def act(self, code: str, reference: str, action: str, may_conflict: bool = False, **body: Any) -> str:
        return self.send(Request(code, f"cases/{reference}/actions/{action}/", body), may_conflict)

    def propose(self, evidence: bytes = b"") -> str:
        return self.send(Request("XR", "cases/", PROPOSAL, evidence))

    def consult(self, evidence: bytes = b"") -> str:
        """GW agrees. HX and FL say nothing."""
        reference = self.propose(evidence)
        self.act("RFLI", reference, "notify", consultees=["GW", "HX", "FL"], supports=True, comments="Sensible.")
        return self.act("GW", reference, "respond", position="agree")

    def consult_with_a_file(self) -> str:
        return self.consult(secrets.token_hex(_EVIDENCE_BYTES // 2).encode())

    def reject(self, reference: str) -> str:
        return self.act("RFLI", reference, "decide", outcome="reject", **DECISION)

    def start(self, work: Callable[[], str]) -> None:
        self._moving.append(self._users.submit(work))

    def keep_busy(self, cases: int) -> None:
        """Starts as many as it takes for that number to be moving."""
        moving = sum(not work.done() for work in self._moving)
        for _ in range(cases - moving):
            self.start(self.consult_with_a_file)

    def finish(self) -> None:
        """Waits for all that was started."""
        while self._moving:
            self._moving.pop().result()

    def stop(self) -> None:
        self._has_stopped = True
        self._users.shutdown(wait=False, cancel_futures=True)

    def _exchange(self, server: int, path: str, content: bytes | None, headers: dict[str, str]) -> Answer | None:
        connection = http.client.HTTPConnection(LOOPBACK, self.ports[server], timeout=90)
        with suppress(OSError, http.client.HTTPException), closing(connection):
            connection.request("POST" if content else "GET", path, content, headers)
            response = connection.getresponse()
            if response.status < 500 or response.status == 503:
                return Answer(response.status, json.load(response))
            self.server_errors.append(f"{path} got {response.status}")
            return Answer(response.status, None)
        return None
