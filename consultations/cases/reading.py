"""A case as one organisation sees it. The case page and the API both show this."""

from dataclasses import dataclass
from functools import cached_property

from consultations.actions.notifying import mark_opened
from consultations.engine import permissions
from consultations.engine.sweep import up_to_date
from consultations.models import Attachment, Case, Consultee, Deadline, Event, Mail
from consultations.procedure import SIDE, Action, Party
from consultations.record.visibility import Access, find_case, visible_cases
from participants.models import Organisation, User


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
        self.case, self.user, self.access = case, user, Access(case, user.organisation)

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
        """For the manager alone."""
        assignee = self.case.assignee if self.access.is_manager else None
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
        rows = self.access.only_visible(self.case.deadlines.filter(is_current=True).select_related("about"))
        clocks = self.case.procedure.clocks
        return sorted(rows, key=lambda row: (row.due_at, clocks.index(row.clock)))

    @cached_property
    def attachments(self) -> list[Attachment]:
        return self.access.only_visible(self.case.attachments.select_related("about"))

    @cached_property
    def consultees(self) -> list[Standing]:
        return [self._standing(consultee) for consultee in self.access.consultees.values()]

    @cached_property
    def related(self) -> list[Case]:
        family = visible_cases(self.user.organisation)
        return [*family.filter(pk=self.case.parent_id or 0), *family.filter(parent=self.case)]

    @property
    def awaited(self) -> str:
        """Whose turn it is. Which consultees have answered is not for the others to know."""
        awaits, case = self.case.procedure.stage(self.case.stage).awaits, self.case
        if awaits == Party.CONSULTEE:
            silent = [
                str(row.about)
                for row in self.deadlines
                if row.state == Deadline.State.OPEN and row.clock.held_by == Party.CONSULTEE
            ]
            if self.access.is_manager:
                return ", ".join(silent) or f"{case.network.manager}: every consultee has answered"
            return f"{silent[0]}, and any other consultee that has not answered" if silent else "The consultees"
        names = {Party.PROPOSER: case.proposer, Party.MANAGER: case.network.manager}
        return " or ".join(dict.fromkeys(str(name) for party, name in names.items() if party & awaits))

    @cached_property
    def _notices(self) -> list[Mail]:
        return list(self.case.mails.exclude(notice_of=None).defer("text", "html"))

    def _standing(self, consultee: Consultee) -> Standing:
        code = consultee.organisation_id
        if not self.access.sees_response_of(code):
            return Standing(consultee.organisation)
        own = [row for row in self.deadlines if row.about_id == code and row.clock.held_by == Party.CONSULTEE]
        deadline = own[-1] if own else None
        return Standing(
            consultee.organisation,
            consultee.position,
            consultee.get_position_display(),
            consultee.may_appeal,
            consultee.confidential,
            next((event for event in self.events if event.pk == consultee.response_id), None),
            deadline,
            [k for k in self._notices if k.notice_of_id == deadline.pk]
            if deadline and self.access.is_manager
            else None,
            consultee.opened_at is not None if self.access.is_manager else None,
        )
