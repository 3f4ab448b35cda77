"""Consultees whose time is nearly up, and who have not opened the case. Mail can be lost with no bounce."""

from collections.abc import Sequence
from datetime import datetime, time, timedelta

from django.db.models import Exists, OuterRef, Q, QuerySet

from consultations.models import Audience, Consultee, Deadline, Event
from consultations.procedure import PROCEDURES, Party
from consultations.record.step import Step
from consultations.record.visibility import decided_on
from consultations.record.wording import Entry, Row, instant, words_for
from foundation import current_time
from participants.models import Network
from planning.dates.working_days import london_date
from planning.phrases import LONDON, listed_with

WORKING_DAYS_LEFT = 3


def on(networks: Sequence[Network]) -> QuerySet[Deadline]:
    """Their deadlines, on the cases that the managers of these networks decide."""
    if not networks:
        return Deadline.objects.none()
    today = london_date(current_time.now())
    is_near = Q()
    for network in Network.objects.all():  # a case that crosses a boundary is counted on its own network's calendar
        last_day = network.calendar.add(today, WORKING_DAYS_LEFT)
        is_near |= Q(network=network, due_at__lt=datetime.combine(last_day + timedelta(days=1), time(), LONDON))
    return _unopened().filter(is_near, decided_on(networks, "case__"))


def tell_the_managers(step: Step, reminded: list[Deadline]) -> None:
    """Once for all the deadlines whose holders have just been reminded."""
    keys = [deadline.pk for deadline in reminded if deadline.clock.held_by == Party.CONSULTEE]
    if not keys:
        return
    silent = [
        {"organisation": str(deadline.holder), "due_at": deadline.due_at}
        for deadline in _unopened().filter(pk__in=keys).select_related("about")
    ]
    if silent:
        step.record("unopened", {"consultees": silent}, audience=Audience.MANAGER, tell=step.case.managers)


def _unopened() -> QuerySet[Deadline]:
    clocks = (clock for procedure in PROCEDURES.values() for clock in procedure.clocks)
    names = {clock.name for clock in clocks if clock.held_by == Party.CONSULTEE and not clock.optional}
    has_not_opened = Consultee.objects.filter(
        case=OuterRef("case"), organisation=OuterRef("about"), opened_at=None, response=None
    )
    return Deadline.objects.filter(
        Exists(has_not_opened), name__in=sorted(names), state=Deadline.State.OPEN, noticed_at=None
    )


@words_for("unopened")
def _words(event: Event) -> Entry:
    consultees = event.data["consultees"]
    names = listed_with([consultee["organisation"] for consultee in consultees])
    rows = [Row(consultee["organisation"], f"Due {instant(consultee['due_at'])}") for consultee in consultees]
    advice = "Mail can be lost with no bounce. Check that the notice arrived, and if it did not, record a bounce."
    headline = f"Time is nearly up, and the case has not been opened by {names}"
    return Entry(headline, [*rows, Row("What to do", advice)], subject="Notice not opened", minor=True)
