"""Decisions that every Timetable Participant may see and appeal, consulted or not (National 3.2.12, 3.5.4, 6.4.5)."""

from django.db.models import Q, QuerySet

from consultations.models import Appeal, Case, Event, Restricted
from consultations.registry import PROCEDURES
from participants.models import Organisation

# The stage of `consultations.actions.stages`, which is above this module.
_REDECIDING = "redeciding"


def timetable_participants() -> QuerySet[Organisation]:
    """Every organisation that neither manages a network nor acts for one."""
    return Organisation.objects.filter(networks_managed=None, networks_acted_for=None)


def admitted_to(case: Case) -> list[Organisation]:
    """Nobody until the decision. An appeal or a recall that sends it back does not shut them out again."""
    if case.procedure.is_open_to_all and (case.decided_at or case.stage == _REDECIDING or case.appeals.exists()):
        return list(timetable_participants())
    return []


def open_to_participants() -> Q:
    """The cases for which `admitted_to` gives anyone."""
    kinds = [kind for kind, procedure in PROCEDURES.items() if procedure.is_open_to_all]
    was_decided = Q(decided_at__isnull=False) | Q(stage=_REDECIDING) | Q(pk__in=Appeal.objects.values("case"))
    return Q(was_decided, kind__in=kinds)


def is_for_the_parties(item: Restricted) -> bool:
    """A shared comment was written for the parties, and is no part of the decision."""
    return isinstance(item, Event) and item.code == "commented"
