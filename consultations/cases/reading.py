"""A case as one organisation sees it. The case page and the API both show this."""

from dataclasses import dataclass

from django.utils.functional import cached_property

from consultations.actions.notifying import mark_opened
from consultations.engine import permissions
from consultations.engine.sweep import up_to_date
from consultations.models import Attachment, Case, Consultee, Deadline, Event, Mail, NetworkAnswer
from consultations.procedure import SIDE, Action, Party
from consultations.record.visibility import Access, find_case, visible_cases
from participants.models import Organisation, User
from planning.phrases import listed_with


@dataclass(frozen=True)
class Standing:
    """Where a consultee stands. What the reader may not see is None."""

    organisation: Organisation
    position: str | None = None
    position_label: str | None = None
    may_appeal: bool | None = None
    confidential: bool | None = None
    response: Event | None = None
    deadline: Deadline | None = None
    notices: list[Mail] | None = None
    opened: bool | None = None


class Reading:
    def __init__(self, case: Case, user: User) -> None:
        self.case = case
        self.user = user
        self.access = Access(case, user.organisation)

    @classmethod
    def open(cls, reference: str, user: User) -> "Reading":
        """Settles anything that is due, and notes that a consultee has seen the case."""
        reading = cls(up_to_date(find_case(user.organisation, reference)), user)
        mark_opened(reading.access, user)
        return reading

    @cached_property
    def actions(self) -> list[Action]:
        return permissions.available(self.access, self.user, self.case.procedure.actions)

    @cached_property
    def side_actions(self) -> list[str]:
        return [action.name for action in permissions.available(self.access, self.user, SIDE)]

    @property
    def assignee(self) -> User | None:
        """For the manager of the case's own network alone."""
        assignee = self.case.assignee if self.access.is_own_manager else None
        return assignee if assignee and assignee.is_active else None

    @property
    def action_names(self) -> list[str]:
        return [action.name for action in self.actions]

    @cached_property
    def recordable(self) -> list[Action]:
        return permissions.recordable(self.access, self.user)

    @cached_property
    def events(self) -> list[Event]:
        return self.access.only_visible(self.case.events.select_related("about", "organisation").order_by("sequence"))

    @cached_property
    def deadlines(self) -> list[Deadline]:
        visible = self.access.only_visible(self.case.deadlines.filter(is_current=True).select_related("about"))
        clocks = self.case.procedure.clocks
        return sorted(visible, key=lambda deadline: (deadline.due_at, clocks.index(deadline.clock)))

    @cached_property
    def attachments(self) -> list[Attachment]:
        return self.access.only_visible(self.case.attachments.select_related("about"))

    @cached_property
    def consultees(self) -> list[Standing]:
        return [self._standing(consultee) for consultee in self.access.consultees.values()]

    @cached_property
    def answers(self) -> list[NetworkAnswer]:
        """Of each manager that must answer. Nobody is awaited once the case is decided or has ended."""
        case = self.case
        is_open = not case.decided_at and not case.procedure.stage(case.stage).final
        return [answer for answer in NetworkAnswer.of(case) if is_open or not answer.is_awaited]

    @cached_property
    def related(self) -> list[Case]:
        visible = visible_cases(self.user.organisation)
        parents = visible.filter(pk=self.case.parent_id) if self.case.parent_id else []
        return [*parents, *visible.filter(parent=self.case)]

    @property
    def awaited(self) -> str:
        """Whose turn it is. Which consultees have answered is not for the others to know."""
        case = self.case
        awaits = case.procedure.stage(case.stage).awaits
        if awaits == Party.CONSULTEE:
            silent = [
                str(deadline.about) for deadline in self._consultees_deadlines if deadline.state == Deadline.State.OPEN
            ]
            if self.access.is_manager:
                return ", ".join(silent) or f"{case.network.manager}: every consultee has answered"
            return f"{silent[0]}, and any other consultee that has not answered" if silent else "The consultees"
        if awaits == Party.MANAGER and (managers := [row.network.manager for row in self.answers if row.is_awaited]):
            return listed_with([str(manager) for manager in dict.fromkeys(managers)])
        names = {Party.PROPOSER: case.proposer, Party.MANAGER: case.network.manager}
        return " or ".join(dict.fromkeys(str(name) for party, name in names.items() if party & awaits))

    @cached_property
    def _consultees_deadlines(self) -> list[Deadline]:
        return [deadline for deadline in self.deadlines if deadline.clock.held_by == Party.CONSULTEE]

    @cached_property
    def _notices(self) -> list[Mail]:
        return list(self.case.mails.exclude(notice_of=None).defer("text", "html"))

    def _standing(self, consultee: Consultee) -> Standing:
        code = consultee.organisation_id
        if not self.access.sees_response_of(code):
            return Standing(consultee.organisation)
        own = [deadline for deadline in self._consultees_deadlines if deadline.about_id == code]
        deadline = own[-1] if own else None
        is_manager = self.access.is_manager
        return Standing(
            organisation=consultee.organisation,
            position=consultee.position,
            position_label=consultee.get_position_display(),
            may_appeal=consultee.may_appeal,
            confidential=consultee.confidential,
            response=next((event for event in self.events if event.pk == consultee.response_id), None),
            deadline=deadline,
            notices=self._notices_of(deadline) if deadline and is_manager else None,
            opened=consultee.opened_at is not None if is_manager else None,
        )

    def _notices_of(self, deadline: Deadline) -> list[Mail]:
        return [mail for mail in self._notices if mail.notice_of_id == deadline.pk]
