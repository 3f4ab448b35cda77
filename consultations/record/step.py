"""One change to a locked case: what effects use to append events and to say who is told."""

import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, NamedTuple

from django.core.serializers.json import DjangoJSONEncoder

from consultations.models import Audience, Case, Deadline, Event, FurtherNetwork
from consultations.procedure import DRAFT
from consultations.record.inputs import Shape, typed
from foundation import current_time
from participants.models import Network, Organisation, User
from planning.audit import chain, seal


class Announcement(NamedTuple):
    event: Event
    # The codes of the organisations to mail, or None for all that may see the event.
    told: set[str] | None


@dataclass
class Step:
    """`at` is when it took effect. `organisation` is who acted; `user` may have recorded it for them.

    `data` is what the action's form cleaned to. Effects read it through `input`, and never change it.
    """

    case: Case
    at: datetime
    user: User | None = None
    organisation: Organisation | None = None
    data: Mapping[str, Any] = field(default_factory=dict)
    # "email" or "post", if the manager is recording what another party sent.
    received_by: str = ""
    now: datetime = field(default_factory=current_time.now)
    # The events recorded and the deadlines started so far, which the step's mail is written from.
    announcements: list[Announcement] = field(default_factory=list)
    started: list[Deadline] = field(default_factory=list)
    # What other parties' clocks count from: `now`, or the deadline that the step follows from, however late the sweep.
    counts_from: datetime = field(default_factory=current_time.effective)

    @property
    def party(self) -> Organisation:
        assert self.organisation is not None
        return self.organisation

    def input(self, shape: type[Shape]) -> Shape:
        """The form's cleaned data, as a frozen dataclass that names the fields which the caller reads."""
        return typed(shape, self.data)

    def set_content(self, content: dict[str, Any]) -> dict[str, Any]:
        """The one way to change what a case asks for. Gives it as stored, for the event that must record it."""
        stored = as_stored(content)
        self.case.content = stored
        self.case.procedure.store(self.case)
        return stored

    def set_networks(self, others: Sequence[Network], *, decide: bool) -> None:
        """Sets the networks that the case touches besides its own. With `decide`, their managers decide it too.

        A manager that has been told of the case is still told once a revision leaves its network.
        """
        case = self.case
        part = FurtherNetwork.Part.DECIDES if decide else FurtherNetwork.Part.IS_TOLD
        parts = {network.pk: part for network in others}
        if case.submitted_at and case.stage != DRAFT:
            for code in case.further_networks.values_list("network", flat=True):
                parts.setdefault(code, FurtherNetwork.Part.FORMER)
        parts.pop(case.network_id, None)
        case.further_networks.all().delete()
        FurtherNetwork.objects.bulk_create(
            FurtherNetwork(case=case, network_id=code, part=its_part) for code, its_part in parts.items()
        )
        case.forget_further_networks()

    def has_recorded(self, code: str) -> bool:
        """Whether this step has appended such an event. It is how a branch learns what the effect did."""
        return any(event.code == code for event, _ in self.announcements)

    def record(
        self,
        code: str,
        data: dict[str, Any] | None = None,
        audience: Audience | str = Audience.EVERYONE,
        about: Organisation | None = None,
        tell: Iterable[Organisation] | None = None,
        automatic: bool = False,
    ) -> Event:
        """Appends an event. All who may see it are mailed, or only those of them in `tell`.

        An automatic event is the service's own doing, whoever's action set it off.
        """
        case = self.case
        user = None if automatic else self.user
        data = data or {}
        if self.received_by and user:
            data = data | {"received_by": self.received_by}
        key = seal.new_key()
        event = Event(
            case=case,
            sequence=case.event_count + 1,
            code=code,
            data=as_stored(data),
            audience=audience,
            about=about,
            actor=user,
            actor_email=user.email if user else "",
            organisation=None if automatic else self.organisation,
            effective_at=self.at,
            recorded_at=self.now,
            salt=seal.salt_for(key),
            sealing_key=key,
            previous_hash=case.chain_head,
        )
        event.hash = event.compute_hash()
        event.save()
        case.event_count = event.sequence
        case.chain_head = event.hash
        case.is_in_feed = False
        case.recorded_until = max(self.now, case.recorded_until or self.now)
        told = None if tell is None else {organisation.pk for organisation in tell}
        self.announcements.append(Announcement(event, told))
        return event


def as_stored(data: dict[str, Any]) -> dict[str, Any]:
    """The data as the database will give it back, so that a hash of it holds."""
    stored: dict[str, Any] = json.loads(json.dumps(data, cls=DjangoJSONEncoder))
    return stored


def chain_fault(case: Case) -> str | None:
    """Why the case's event log cannot be trusted, or None if it verifies."""
    entries = (event.as_entry() for event in case.events.order_by("sequence"))
    return chain.fault(case.reference, entries, case.chain_head)
