"""What an organisation must do, and by when. However much there is, a page of it takes the same few queries."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import timedelta
from typing import Any

from django.db.models import Exists, OuterRef, Q, QuerySet, prefetch_related_objects
from django.utils.functional import cached_property

from consultations.clocks import unopened
from consultations.engine import permissions
from consultations.engine.sweep import up_to_date
from consultations.models import Audience, Case, Deadline, Mail, NetworkAnswer
from consultations.procedure import PROCEDURES, Party, tags_for
from consultations.record.visibility import Access, decided_on, networks_run_by, visible_cases
from consultations.refusals import Refused
from foundation import current_time
from foundation.batches import in_batches
from participants.models import Network, Organisation, User

SECTIONS = {
    "deeming": "You will be deemed to agree, unless you respond",
    "due": "Due, soonest first",
    "unopened": "Not opened, with three working days or fewer left",
    "untimed": "Your turn, with no deadline",
    "rights": "If you disagree",
    "later": "Coming up, once others have answered",
}
WHOSE = {"all": "Everyone's", "mine": "Mine", "unassigned": "Unassigned"}
_TO_ACT = (Deadline.State.OPEN, Deadline.State.OVERDUE)


@dataclass
class Task:
    case: Case
    what: str
    deadline: Deadline | None = None
    # These are for the case's manager alone.
    is_managed: bool = False
    assignee: User | None = None
    awaited: list[str] = field(default_factory=list)
    tag: str = ""

    @property
    def is_response(self) -> bool:
        return self.deadline is not None and self.deadline.name == "respond" and not self.is_managed


class Inbox:
    def __init__(self, user: User, whose: str = "all") -> None:
        self.user = user
        self.organisation = user.organisation
        self.whose = whose

    @cached_property
    def networks(self) -> list[Network]:
        return list(networks_run_by(self.organisation))

    @cached_property
    def held(self) -> QuerySet[Deadline]:
        """Every deadline that the organisation must meet, in any state."""
        acted_for = [network for network in self.networks if network.manager_id != self.organisation.pk]
        own = Q(about=self.organisation)
        for network in acted_for:
            own |= Q(about=network.manager_id, network=network)
        holders = [self.organisation.pk, *(network.manager_id for network in acted_for)]
        return Deadline.objects.filter(own, about__in=holders)  # which lets one index serve

    def rows(self, section: str) -> QuerySet[Any]:
        """A section's deadlines, or for the section "untimed" its cases. `tasks` turns a slice of them into tasks."""
        if section == "untimed":
            return self._turns()
        if section == "unopened":
            return unopened.on(self.networks).filter(self._assigned("case__"))
        to_act = self.held.filter(self._assigned("case__"), state__in=_TO_ACT)
        consulting = Deadline.objects.filter(name="respond", state=Deadline.State.OPEN).values("case")
        # The manager's deadlines, which are the only public ones, on cases where a response is still awaited.
        waiting = Q(case__in=consulting, audience=Audience.EVERYONE)
        wanted = {
            "deeming": Q(nature=Deadline.Nature.DEEMING),
            "due": Q(nature=Deadline.Nature.DUTY) & ~waiting,
            "rights": Q(nature=Deadline.Nature.RIGHT),
            "later": Q(nature=Deadline.Nature.DUTY) & waiting,
        }
        return to_act.filter(wanted[section])

    def tasks(self, rows: Sequence[Deadline | Case]) -> list[Task]:
        return [task for batch in in_batches(rows) for task in self._tasks(batch)]

    def _tasks(self, rows: Sequence[Deadline | Case]) -> list[Task]:
        keys = [row.case_id if isinstance(row, Deadline) else row.pk for row in rows]
        cases = Case.objects.select_related("proposer", "assignee").defer("content").in_bulk(keys)
        prefetch_related_objects(list(cases.values()), "network", "further_networks__network")
        managed = {pk for pk, case in cases.items() if set(case.deciding_networks) & set(self.networks)}
        awaited = _awaited_on(managed)
        tags = tags_for(self.organisation, [cases[pk] for pk in managed])
        others = {row.about_id for row in rows if isinstance(row, Deadline) and self._is_anothers(row)}
        consultees = Organisation.objects.in_bulk(others)
        tasks = []
        for pk, row in zip(keys, rows, strict=True):
            case = cases[pk]
            task = Task(case, case.procedure.stage(case.stage).task)
            if isinstance(row, Deadline):
                row.case = case
                consultee = consultees.get(row.about_id)
                task.what = f"Check that {consultee} has its notice" if consultee else row.clock.label
                task.deadline = row
            elif pk in self._requests:
                task.what = self._requests[pk]
            if pk in managed:
                task.is_managed = True
                task.awaited = awaited[pk]
                task.tag = tags.get(pk, "")
            if case.network in self.networks:
                task.assignee = case.assignee if case.assignee and case.assignee.is_active else None
            tasks.append(task)
        return tasks

    def _is_anothers(self, deadline: Deadline) -> bool:
        return deadline.about_id not in (self.organisation.pk, *(network.manager_id for network in self.networks))

    def catch_up(self, most: int = 20) -> None:
        """Settles what has just fallen due, in case the sweep is behind."""
        due = self.held.filter(state=Deadline.State.OPEN, due_at__lte=current_time.now())
        for case in Case.objects.filter(pk__in=list(due.values_list("case", flat=True)[:most])):
            up_to_date(case)

    def stuck_mail(self) -> int:
        """How much mail on the cases that it manages has waited over 10 minutes."""
        old = Mail.objects.filter(state=Mail.State.PENDING, created_at__lt=current_time.now() - timedelta(minutes=10))
        return old.filter(decided_on(self.networks, "case__")).count() if self.networks else 0

    def _assigned(self, path: str = "") -> Q:
        """The cases that `whose` selects. `path` leads to the case from the model that is being filtered."""
        if self.whose == "mine":
            return Q(**{f"{path}assignee": self.user}, **{f"{path}network__in": self.networks})
        if self.whose == "unassigned":
            taken = Q(**{f"{path}assignee__in": User.objects.filter(is_active=True).values("pk")})
            return ~taken | ~Q(**{f"{path}network__in": self.networks})
        return Q()

    def _turns(self) -> QuerySet[Case]:
        """The cases that await the organisation, but on which it has no deadline."""
        has_deadline = Q(pk__in=self.held.filter(state__in=_TO_ACT).values("case"))
        roles = {
            Party.PROPOSER: Q(proposer=self.organisation),
            Party.MANAGER: Q(decided_on(self.networks), ~self._left_to_others(), submitted_at__isnull=False),
        }
        awaited = Q(pk__in=[])
        stages: set[str] = set()
        for procedure in PROCEDURES.values():
            for party, is_ours in roles.items():
                if names := [stage.name for stage in procedure.stages if party in stage.awaits]:
                    awaited |= Q(kind=procedure.kind, stage__in=names) & is_ours
                    stages.update(names)
        is_asked = Q(pk__in=list(self._requests))
        is_its_turn = Q(awaited, ~has_deadline, stage__in=sorted(stages))
        return Case.objects.filter(is_asked | is_its_turn, self._assigned()).only("pk")

    def _left_to_others(self) -> Q:
        """The undecided cases on which other managers' answers are awaited, and its own is not."""
        awaited = NetworkAnswer.objects.filter(
            case=OuterRef("pk"), version=OuterRef("version"), state=NetworkAnswer.State.AWAITED
        )
        return Q(Exists(awaited), ~Exists(awaited.filter(network__in=self.networks)), decided_at=None)

    @cached_property
    def _requests(self) -> dict[int, str]:
        """What another party has asked of the organisation, out of its turn: an action's label, by the case's key."""
        found = {}
        for kind in PROCEDURES.values():
            for action in (action for action in kind.actions if action.prompted_by):
                asked = visible_cases(self.organisation).filter(action.prompted_by, kind=kind.kind)
                for case in asked.filter(stage__in=action.stages).distinct():
                    with suppress(Refused):
                        permissions.check(Access(case, self.organisation), None, action, current_time.now())
                        found[case.pk] = action.label
        return found


def _awaited_on(case_keys: set[int]) -> dict[int, list[str]]:
    """The names of the operators that have yet to answer, by each case's key."""
    awaited = defaultdict(list)
    operators_deadlines = Deadline.objects.filter(case__in=case_keys, is_current=True, audience=Audience.RESPONSE)
    for deadline in operators_deadlines.select_related("about").order_by("id"):
        if deadline.state == Deadline.State.OPEN and deadline.nature != Deadline.Nature.RIGHT:
            awaited[deadline.case_id].append(str(deadline.about))
    return awaited
