"""Users of the API, who send a request again until it is answered, and remember what was acknowledged."""

import http.client
import json
import uuid
from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing, suppress
from dataclasses import dataclass
from itertools import count
from typing import Any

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


@dataclass(frozen=True)
class Acknowledged:
    reference: str
    action: str
    chain_head: str


class Traffic:
    def __init__(self, ports: Sequence[int]) -> None:
        self.ports = ports
        self._turns = count()
        self.tokens = {code: Token.issue(people.planner(code)) for code in ("XR", "RFLI", "GW", "HX", "FL")}
        self.acknowledged: list[Acknowledged] = []
        self.server_errors: list[str] = []
        self._users = ThreadPoolExecutor(USERS_AT_ONCE)
        self._moving: list[Future[str]] = []

    def send(self, code: str, path: str, body: dict[str, Any], may_conflict: bool = False) -> str:
        """The case's reference, or "" if it was refused as out of turn."""
        headers = {"Authorization": f"Bearer {self.tokens[code]}", "Idempotency-Key": uuid.uuid4().hex}
        status, answer = eventually(lambda: self._try(path, body, headers), what=f"An answer to {path}")
        if status == 409 and may_conflict:
            return ""
        if status not in (200, 201):
            raise AssertionError(f"{path} was refused with {status}: {answer}")
        self.acknowledged.append(Acknowledged(answer["reference"], path.split("/")[-2], answer["chain_head"]))
        return str(answer["reference"])

    def act(self, code: str, reference: str, action: str, may_conflict: bool = False, **body: Any) -> str:
        return self.send(code, f"cases/{reference}/actions/{action}/", body, may_conflict)

    def consult(self) -> str:
        """GW agrees. HX and FL say nothing."""
        reference = self.send("XR", "cases/", PROPOSAL)
        self.act("RFLI", reference, "notify", consultees=["GW", "HX", "FL"], supports=True, comments="Sensible.")
        return self.act("GW", reference, "respond", position="agree")

    def start_consulting(self) -> None:
        self._moving.append(self._users.submit(self.consult))

    def finish(self) -> list[str]:
        """Waits for those that were started, and gives their references."""
        moving = self._moving
        self._moving = []
        return [case.result() for case in moving]

    def _try(self, path: str, body: dict[str, Any], headers: dict[str, str]) -> tuple[int, Any] | None:
        server = http.client.HTTPConnection(LOOPBACK, self.ports[next(self._turns) % len(self.ports)], timeout=90)
        with suppress(OSError, http.client.HTTPException), closing(server):
            server.request("POST", f"/api/v1/{path}", json.dumps(body), headers | {"Content-Type": "application/json"})
            response = server.getresponse()
            if response.status < 500:
                return response.status, json.load(response)
            if response.status != 503:
                self.server_errors.append(path)
        return None
