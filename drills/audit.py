"""What must be true afterwards. Each check yields what is wrong."""

import hashlib
from collections import Counter
from collections.abc import Collection, Iterator, Sequence

from django.db.models import Count, F

from consultations.models import Attachment, Case, Consultee, Deadline, Event, Mail
from consultations.record.step import chain_fault
from drills.traffic import Acknowledged
from foundation import current_time
from proposals.models import ValidationRun

_EVENTS = {"cases": "submitted", "notify": "notified", "respond": "responded", "decide": "decided"}
_SILENCE = ("deemed_agreed", "deeming_withheld")


def actions(acknowledged: Sequence[Acknowledged]) -> Iterator[str]:
    """None is lost, and none was done twice."""
    hashes = set(Event.objects.values_list("case__reference", "hash"))
    for answer in acknowledged:
        if (answer.reference, answer.chain_head) not in hashes:
            yield f"{answer.reference} lost its {answer.action}"
    asked = Counter((answer.reference, _EVENTS[answer.action]) for answer in acknowledged)
    done = Event.objects.filter(code__in=_EVENTS.values()).exclude(actor=None).values_list("case__reference", "code")
    yield from (f"{case} has a {code} event too many" for case, code in Counter(done) - asked)


def deadlines() -> Iterator[str]:
    """Each that has passed was settled once, as at the time when it fell due."""
    passed = Deadline.objects.filter(due_at__lte=current_time.now())
    yield from (f"{row} is still open" for row in passed.filter(state="open"))
    ended = passed.filter(state__in=("expired", "withheld"))
    yield from (f"{row} is misdated" for row in ended.exclude(settled_at=F("due_at")))
    automatic = Event.objects.filter(code__in=(*_SILENCE, "responses_closed", "overdue")).order_by()
    for row in automatic.values("case__reference", "code", "about").annotate(times=Count("pk")).filter(times__gt=1):
        set_aside = Event.objects.filter(case__reference=row["case__reference"], code="deeming_set_aside")
        if row["times"] > 1 + set_aside.count():
            yield f"{row['case__reference']} was settled twice: {row['code']}"
    for deadline in passed.filter(name="respond", is_current=True):
        events = Event.objects.filter(case=deadline.case_id, about=deadline.about_id)
        if undone := events.filter(code="loss_undone").order_by("sequence").last():
            events = events.filter(sequence__gt=undone.sequence)
        position = Consultee.objects.get(case=deadline.case_id, organisation=deadline.about_id).position
        if events.filter(code="responded", effective_at__lt=deadline.due_at).exists():
            if position in ("deemed_agreed", "awaited") or deadline.state != "met":
                yield f"{deadline}: {deadline.about_id} answered in time, and it did not count"
            continue
        was_told = deadline.notices.filter(state="sent", delivered_at__lt=deadline.due_at).exists()
        found = list(events.filter(code__in=_SILENCE).values_list("code", "effective_at"))
        expected = "deemed_agreed" if was_told else "deeming_withheld"
        if found != [(expected, deadline.due_at)] or (position == "deemed_agreed") != was_told:
            yield f"{deadline}: the silence of {deadline.about_id} gave {found} and {position}"


def mail(accepted: Sequence[str], may_repeat: Collection[str], bounced: Collection[str] = ()) -> Iterator[str]:
    """`accepted` is every Message-ID that SMTP took."""
    times = Counter(accepted)
    states = dict(Mail.objects.values_list("message_id", "state"))
    for name, state in states.items():
        if state != ("sent" if times[name] and name not in bounced else "failed"):
            yield f"Mail {name} is {state}, and SMTP took it {times[name]} times"
    for name, count in times.items():
        if count > 1 and name not in may_repeat:
            yield f"Mail {name} went {count} times"
    yield from (f"Mail {name} is not in the outbox" for name in times if name not in states)
    for deadline in Deadline.objects.filter(name="respond", notices=None):
        yield f"{deadline}: {deadline.about_id} has no notice"
    for row in Mail.objects.filter(state="failed").exclude(notice_of=None):
        code = "notice_bounced" if row.message_id in bounced else "notice_failed"
        if not Event.objects.filter(case=row.case_id, code=code, about=row.organisation_id).exists():
            yield f"The manager was not told that mail {row.message_id} failed"


def files(acknowledged: Sequence[Acknowledged]) -> Iterator[str]:
    """Each file that was acknowledged is on its case, and each on a case is in the store, whole."""
    attached = set(Attachment.objects.values_list("case__reference", "sha256"))
    for answer in acknowledged:
        if answer.sha256 and (answer.reference, answer.sha256) not in attached:
            yield f"{answer.reference} lost the file of its {answer.action}"
    for attachment in Attachment.objects.select_related("case"):
        if not attachment.file.storage.exists(attachment.file.name):
            yield f"A file of {attachment.case} is not in the store"
        elif hashlib.sha256(attachment.read()).hexdigest() != attachment.sha256:
            yield f"A file of {attachment.case} is damaged"


def checks() -> Iterator[str]:
    unfinished = ValidationRun.objects.filter(is_latest=True).exclude(state="done")
    yield from (f"The checks of {run.case} are {run.state}" for run in unfinished)


def chains() -> Iterator[str]:
    yield from (f"{case}: {fault}" for case in Case.objects.all() if (fault := chain_fault(case)))
