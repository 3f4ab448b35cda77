"""Who may see what. Pages, the API, files, mail, feeds and bundles all ask here."""

from collections.abc import Iterable, Sequence
from typing import TypeVar

from django.db.models import Q, QuerySet
from django.utils.functional import cached_property

from consultations.models import (
    Attachment,
    Audience,
    Case,
    Consultee,
    CorrectedEvent,
    Event,
    FurtherNetwork,
    Mail,
    Restricted,
)
from consultations.procedure import Party
from consultations.record import participants, replaced_files
from consultations.refusals import Unknown
from participants.models import Network, Organisation

R = TypeVar("R", bound=Restricted)


def networks_run_by(organisation: Organisation) -> QuerySet[Network]:
    return Network.objects.filter(Q(manager=organisation) | Q(agents=organisation)).distinct()


def decided_on(networks: Sequence[Network], path: str = "") -> Q:
    """The cases that the manager of any of these decides. `path` leads to the case from the model being filtered."""
    further = FurtherNetwork.objects.filter(network__in=networks, part=FurtherNetwork.Part.DECIDES)
    return Q(**{f"{path}network__in": networks}) | Q(**{f"{path}pk__in": further.values("case")})


def visible_cases(organisation: Organisation) -> QuerySet[Case]:
    """A draft is private. A submitted case is seen by its proposer and managers, and by consultees once notified."""
    consulted = Consultee.objects.filter(organisation=organisation).values("case")
    networks = list(networks_run_by(organisation))
    further = FurtherNetwork.objects.filter(network__in=networks).values("case")
    managed = Q(Q(network__in=networks) | Q(pk__in=further), submitted_at__isnull=False)
    seen = Q(proposer=organisation) | managed | Q(pk__in=consulted)
    if not networks:
        seen |= participants.open_to_participants()
    return Case.objects.filter(seen)


def visible_mail(organisation: Organisation) -> QuerySet[Mail]:
    """Each mail was written from what its organisation could see."""
    return Mail.objects.filter(organisation=organisation).exclude(kind=Mail.Kind.ACCOUNT)


def find_case(organisation: Organisation, reference: str) -> Case:
    cases = Case.objects.select_related("network__manager", "proposer")
    case = cases.filter(reference=reference).first() if reference.isprintable() else None
    if case is None or organisation not in parties_to(case):
        raise Unknown("There is no such case, or your organisation may not see it.")
    return case


def parties_to(case: Case) -> list[Organisation]:
    """Every organisation that may see the case."""
    return [access.organisation for access in accesses_to(case)]


def accesses_to(case: Case) -> list["Access"]:
    consultees = Access(case, case.proposer).consultees
    managers = case.informed_managers if case.submitted_at else []
    consulted = [consultee.organisation for consultee in consultees.values()]
    parties = dict.fromkeys([case.proposer, *managers, *consulted, *participants.admitted_to(case)])
    return [Access(case, organisation, consultees) for organisation in parties]


class Access:
    """What one organisation is to a case that it may see, and which parts of it are open to it."""

    def __init__(self, case: Case, organisation: Organisation, consultees: dict[str, Consultee] | None = None) -> None:
        self.case = case
        self.organisation = organisation
        if consultees is not None:
            self.consultees = consultees

    @cached_property
    def consultees(self) -> dict[str, Consultee]:
        """By the code of each one's organisation."""
        found = self.case.consultees.select_related("organisation")
        return {consultee.organisation_id: consultee for consultee in found}

    @property
    def consultee(self) -> Consultee | None:
        return self.consultees.get(self.organisation.pk)

    @property
    def is_manager(self) -> bool:
        """Whether it decides the case, for any of its networks."""
        return self.organisation in self.case.managers

    @property
    def is_own_manager(self) -> bool:
        """Whether it manages, or acts for, the case's own network."""
        return self.organisation in self.case.network.managers

    @property
    def networks(self) -> list[Network]:
        """The case's deciding networks that it manages or acts for."""
        return [network for network in self.case.deciding_networks if self.organisation in network.managers]

    @property
    def is_outsider(self) -> bool:
        """A Timetable Participant that sees the case only because its decision is open to all."""
        if not self.case.procedure.is_open_to_all:
            return False
        is_party = self.organisation.pk == self.case.proposer_id or self.consultee is not None
        return not is_party and self.organisation not in self.case.informed_managers

    @property
    def party(self) -> Party:
        party = Party.NOBODY
        if self.organisation.pk == self.case.proposer_id or (self.is_own_manager and self.case.proposed_by_manager):
            party |= Party.PROPOSER
        if self.is_manager:
            party |= Party.MANAGER
        if self.consultee:
            party |= Party.CONSULTEE
        if self.is_outsider:
            party |= Party.PARTICIPANT
        return party

    def acts_for(self, code: str | None) -> bool:
        return code == self.organisation.pk or any(code == network.manager_id for network in self.networks)

    def sees(self, item: Restricted) -> bool:
        own = item.about_id == self.organisation.pk
        if isinstance(item, Event) and self.case.corrected_events.get(item.pk) == CorrectedEvent.How.STRUCK_OUT:
            return self.is_manager
        match item.audience:
            case Audience.EVERYONE:
                if participants.is_for_the_parties(item) and self.is_outsider:
                    return False
                return not self._was_never_sent(item)
            case Audience.OWN:
                return own
            case Audience.MANAGER:
                return self.is_manager
            case Audience.BILATERAL:
                return own or self.is_manager
            case Audience.RESPONSE:
                if own or self.is_manager:
                    return True
                return self.sees_response_of(item.about_id) and not self._superseded.holds(item)
        return False

    def sees_response_of(self, code: str | None) -> bool:
        if code == self.organisation.pk or self.is_manager:
            return True
        if self.is_outsider:
            return False
        consultee = self.consultees.get(code or "")
        return self.case.decided_at is not None and not (consultee and consultee.confidential)

    def only_visible(self, items: Iterable[R]) -> list[R]:
        return [item for item in items if self.sees(item)]

    def _was_never_sent(self, item: Restricted) -> bool:
        """The proposer and the managers had every version. Anyone else has those from its first notice on."""
        case = self.case
        is_removed_file = isinstance(item, Attachment) and not item.in_proposal
        is_of_a_version = isinstance(item, Event) and item.code in replaced_files.OF_THE_PROPOSAL and case.version > 1
        if not (is_removed_file or is_of_a_version) or self.organisation.pk == case.proposer_id:
            return False
        had_every_version = self.is_manager or (self.consultee is None and self.organisation in case.informed_managers)
        return not had_every_version and self._never_sent.holds(item)

    @cached_property
    def _never_sent(self) -> replaced_files.KeptBack:
        return replaced_files.never_sent_to(self.organisation.pk, self.case)

    @cached_property
    def _superseded(self) -> replaced_files.KeptBack:
        return replaced_files.superseded(self.case, self.consultees)
