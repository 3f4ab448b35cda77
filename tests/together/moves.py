"""One request to the API, and what it asks for in terms that owe nothing to the product."""

import json
from dataclasses import dataclass, field
from datetime import date, datetime

from tests.together.railway import Journey
from tests.world import upload

SWEEP = "sweep"
OPEN = "open"


@dataclass(frozen=True)
class Asked:
    """All on one journey. `departs` is in seconds by headcode and day, and None where the train is not to run."""

    journey: Journey | None = None
    departs: dict[tuple[str, date], int | None] = field(default_factory=dict)
    srt: int | None = None
    starts: date | None = None
    blocked_on: date | None = None
    psn_items: dict[int, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Move:
    """`who` sends it. It is `party`'s act, which differs where a manager records post that came at `received`."""

    at: datetime
    action: str
    who: str = ""
    party: str = ""
    received: datetime | None = None
    reference: str = ""
    data: dict = field(default_factory=dict)
    files: dict[str, bytes] = field(default_factory=dict)
    asked: Asked | None = None

    def __str__(self):
        if self.action == SWEEP:
            return f"{self.at:%a %d %b %H:%M} sweep"
        data = {name: value for name, value in self.data.items() if name not in _ALWAYS_THE_SAME}
        return f"{self.at:%a %d %b %H:%M} {self.who} {self.action} {self.reference} {json.dumps(data, default=str)}"

    def send(self, client):
        path = "/api/v1/cases/" if self.action == OPEN else f"/api/v1/cases/{self.reference}/actions/{self.action}/"
        if not self.files:
            return client.post(path, self.data)
        parts = {name: value if isinstance(value, str) else json.dumps(value) for name, value in self.data.items()}
        files = {name: upload("file.csv", content) for name, content in self.files.items()}
        return client.post(path, parts | files, format="multipart")


_ALWAYS_THE_SAME = ("details", "reasons", "considerations", "title", "source_data", "tried_first", "periods")
