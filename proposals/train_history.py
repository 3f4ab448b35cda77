"""Every request that has touched one train of a working timetable, as far as one organisation may know of them."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import TypeVar

from django.db.models import Q, QuerySet

from consultations.models import Case
from consultations.record.visibility import visible_cases
from participants.models import Network, Organisation
from planning.dates.running_dates import Dates
from proposals.kind import proposal_of
from proposals.models import GrantedTrain, RequestedTrain, SlotRequest
from proposals.models.slots import TrainChange, TrainProposal
from rulebook.models import SlotGrant
from rulebook.timetables import holds
from rulebook.timetables.reading import records_of
from rulebook.timetables.record import Slot

_Train = TypeVar("_Train", RequestedTrain, GrantedTrain)


@dataclass
class Touch:
    """What one version of a case asked of the train, and what the working timetable was given for it."""

    case: Case
    version: int
    requested: list[RequestedTrain] = field(default_factory=list)
    granted: list[GrantedTrain] = field(default_factory=list)
    # The dates on which its grant has been undone, and those on which one still stands.
    undone: Dates = field(default_factory=Dates)
    still_granted: Dates = field(default_factory=Dates)
    is_held: bool = False

    @property
    def is_replaced(self) -> bool:
        return self.version != self.case.version

    @property
    def standing(self) -> str:
        if self.is_replaced:
            return f"Replaced by version {self.version + 1}"
        return self.case.outcome_label or self.case.stage_label

    @property
    def asked(self) -> list[TrainChange]:
        """A variation may be published with a train that its decision did not have."""
        return [*(self.requested or self.granted)]

    @property
    def granted_instead(self) -> list[GrantedTrain]:
        """Empty unless what entered the timetable differs from what was asked."""
        is_whole = len(self.granted) == len(self.requested) and all(train.is_as_requested for train in self.granted)
        return self.granted if self.requested and not is_whole and not self.undone else []

    @property
    def effect(self) -> str:
        """What became of this train, which need not be what became of the others in the case. Empty until decided."""
        if self.is_replaced:
            return ""
        if self.undone and self.still_granted:
            return f"The change was undone on {self.undone}. The timetable has it on {self.still_granted}."
        if self.undone:
            return f"The timetable was changed, and that was undone on {self.undone}."
        if not self.case.decided_at:
            return ""
        if self.granted_instead:
            return "The timetable was changed, but not as asked:"
        if self.granted:
            return "The timetable was changed as asked."
        proposal = proposal_of(self.case)
        return proposal.why_not_granted() if isinstance(proposal, TrainProposal) else ""


def touches(network: Network, uid: str, reader: Organisation) -> list[Touch]:
    """The latest case first, and its latest version first. A draft counts only until it is submitted."""
    if not uid:
        return []
    slot = records_of(network, {uid: []})[uid]
    requests = SlotRequest.objects.filter(
        Q(version__gte=1) | Q(case__submitted_at=None),
        case__in=visible_cases(reader).filter(_about(slot, network)),
    )
    requested = list(_among(RequestedTrain.objects.filter(uid=uid), requests))
    requested += _under_earlier_uids(requested, requests)
    granted = list(_among(GrantedTrain.objects.filter(uid=uid), requests))

    by_request: dict[int, Touch] = {}

    def touch_of(request: SlotRequest) -> Touch:
        return by_request.setdefault(request.pk, Touch(request.case, request.version))

    for asked in requested:
        touch_of(asked.request).requested.append(asked)
    for given in granted:
        touch_of(given.request).granted.append(given)
    holding = {held.case for held in holds.holds_of([uid])}
    for touch in by_request.values():
        touch.is_held = touch.case.reference in holding and not touch.is_replaced
        _note_undoing(touch, slot.grants if slot else [])
    return sorted(by_request.values(), key=lambda touch: (touch.case.pk, touch.version), reverse=True)


def _about(slot: Slot | None, network: Network) -> Q:
    """The cases that could mean this train by its uid: those on any network that has it, or that it runs on."""
    if slot is None:
        return Q(network=network)
    networks = {
        network.pk,
        *slot.networks,
        *(code for train in slot.known_as for code in slot.railways.of_train(train)),
    }
    return Q(network__in=networks) | Q(reference__in=[grant.case for grant in slot.grants])


def _note_undoing(touch: Touch, grants: list[SlotGrant]) -> None:
    own = [grant for grant in grants if grant.case == touch.case.reference and not grant.restores]
    touch.still_granted = Dates.union(grant.standing(grant.schedule) for grant in own)
    touch.undone = Dates.union(Dates.unpack(grant.revoked) for grant in own) - touch.still_granted


def _among(trains: QuerySet[_Train], requests: QuerySet[SlotRequest]) -> QuerySet[_Train]:
    with_cases = trains.filter(request__in=requests).select_related("request__case__proposer")
    return with_cases.defer("request__packed_requested", "request__packed_granted", "request__case__content")


def _under_earlier_uids(found: list[RequestedTrain], requests: QuerySet[SlotRequest]) -> list[RequestedTrain]:
    """A new train that is given without a uid gets another with each version of its request.

    So in a version that lacks the uid, it is the train added with the same headcode on any of the same dates.
    """
    added_by_case = defaultdict(list)
    for train in found:
        if train.action == TrainChange.Action.ADDS and train.headcode and train.request.version > 1:
            added_by_case[train.request.case_id].append(train)
    earlier = []
    for case_id, added in added_by_case.items():
        versions = requests.filter(case=case_id, version__lt=min(train.request.version for train in added))
        namesakes = RequestedTrain.objects.filter(
            action=TrainChange.Action.ADDS, headcode__in={train.headcode for train in added}
        )
        for namesake in _among(namesakes, versions):
            if any(namesake.dates & train.dates for train in added):
                earlier.append(namesake)
    return earlier
