"""Knows when the pages were down, and records that on each case with a deadline that ran out meanwhile."""

import logging
from datetime import timedelta
from functools import partial

from django.conf import settings
from django.db import OperationalError, transaction
from django.db.models import QuerySet
from django.urls import reverse

from consultations import engine, jobs
from consultations.clocks import deadlines
from consultations.corrections.setting_aside import losses_on
from consultations.models import Case, Deadline, Event, Heartbeat, Outage, TouchedDeadline
from consultations.record.step import Step
from consultations.record.visibility import decided_on, networks_run_by
from consultations.record.wording import Entry, Row, instant, words_for
from foundation import current_time

State = Deadline.State
HEARTBEAT = "web"
_BEATS_MISSED = 3
_SHORTEST = timedelta(seconds=10)
log = logging.getLogger(__name__)


def beat() -> Outage | None:
    """Each web process calls it on a timer, and not for a request, so that a quiet night is no outage."""
    with transaction.atomic():
        last, _ = Heartbeat.objects.select_for_update().get_or_create(
            name=HEARTBEAT, defaults={"at": current_time.now()}
        )
        now = current_time.now()
        outage = None
        if now - last.at > max(_SHORTEST, timedelta(seconds=_BEATS_MISSED * settings.SWEEP_SECONDS)):
            outage = Outage.objects.create(started_at=last.at, ended_at=now)
            jobs.wake(jobs.SWEEP)
        last.at = now
        last.save()
    return outage


def note_all() -> None:
    for outage in Outage.objects.filter(is_noted=False, ended_at__lte=current_time.now()).order_by("started_at"):
        note(outage)


def note(outage: Outage) -> None:
    """Each case is settled first, so it cannot matter whether the sweep ran during the outage. It can be repeated."""
    engine.settle_in_order(outage.ended_at)
    failed: set[int] = set()
    seen: set[int] = set()
    # Settling one case can start a clock on another, which may have run out in the outage too.
    while keys := set(_deadlines_in(outage).values_list("case", flat=True)) - seen:
        seen |= keys
        for case in Case.objects.filter(pk__in=keys).only("parent").order_by("pk"):
            try:
                engine.note(case, partial(_note_on_case, outage))
            except OperationalError:
                raise
            except Exception:  # one bad case must not keep the others from being told
                log.exception("Could not record an outage on case %s", case.pk)
                failed.add(case.pk)
    if not failed:
        Outage.objects.filter(pk=outage.pk).update(is_noted=True)


def _deadlines_in(outage: Outage) -> QuerySet[Deadline]:
    """Those that fell due in it, were not met, and belong to no outage yet."""
    unmet = (State.OPEN, State.OVERDUE, State.EXPIRED, State.WITHHELD, State.MET_LATE)
    found = Deadline.objects.filter(
        state__in=unmet, due_at__gt=outage.started_at, due_at__lte=outage.ended_at, touched=None
    )
    if outage.manager:
        found = found.filter(decided_on(list(networks_run_by(outage.manager)), "case__"))
    return found


def _note_on_case(outage: Outage, step: Step) -> None:
    """Which consultees were silent is not for the others to know, so each has an event of its own."""
    case = step.case
    touched = list(_deadlines_in(outage).filter(case=case, was_missed=True).select_related("about"))
    if not touched:
        return
    TouchedDeadline.objects.bulk_create(TouchedDeadline(deadline=deadline, outage=outage) for deadline in touched)
    held = [deadline for deadline in touched if deadline.about]
    data = {
        "started_at": outage.started_at,
        "ended_at": outage.ended_at,
        "reasons": outage.reasons,
        "recorded_by": str(outage.manager or ""),
    }
    step.record("outage", data, tell=[case.proposer, *case.managers, *(deadline.holder for deadline in held)])
    lost = {loss.deadline.pk: loss.words for loss in losses_on(case)}
    for deadline in held:
        step.record(
            "deadline_in_outage",
            {"clock": deadline.name, "due_at": deadline.due_at, "lost": lost.get(deadline.pk, "")},
            audience=deadline.audience,
            about=deadline.about,
            tell=[deadline.holder, *case.managers],
        )


@words_for("outage")
def _outage(event: Event) -> Entry:
    data = event.data
    rows = [
        Row("From", instant(data["started_at"])),
        Row("To", instant(data["ended_at"])),
        Row("Recorded by", data["recorded_by"]),
        Row("What happened", data["reasons"]),
        Row("Effect", "Deadlines ran as usual. The manager can set aside what was lost by missing one."),
    ]
    return Entry("The service was down when a deadline passed", rows, subject="Outage")


@words_for("deadline_in_outage")
def _in_outage(event: Event) -> Entry:
    lost = event.data["lost"]
    what_next = (
        "That stands unless the manager sets it aside. If the outage kept you from acting, tell the manager. "
        f"Its list is at {settings.BASE_URL}{reverse('corrections')}"
    )
    rows = [
        Row("Was due", instant(event.data["due_at"])),
        Row("Result", lost),
        Row("What next", what_next if lost else ""),
    ]
    return Entry(f"Missed during the outage: {deadlines.clock_label(event)}", rows)
