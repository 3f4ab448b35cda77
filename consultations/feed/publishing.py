"""Puts each event in the feed of every organisation that may see it, at the time when it first may.

An event's own id would not do as a cursor. Transactions commit out of order, and an old event can come into view
later, as a response does at the decision.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from django.db import transaction
from django.db.models import QuerySet, prefetch_related_objects

from consultations.models import Case, Consultee, Delivery, Event, FeedEntry, ReferenceCounter, Webhook
from consultations.record.visibility import Access, accesses_to, visible_cases
from foundation import current_time
from foundation.batches import in_batches
from participants.models import Organisation

BATCH = 25
_WHO_SEES = ("proposer", "network__manager", "further_networks__network__manager", "attachments")


def publish(cases: QuerySet[Case] | None = None) -> bool:
    """Takes one batch of the cases that have new events. True if there may be more."""
    waiting = (Case.objects.all() if cases is None else cases).filter(is_in_feed=False)
    keys = list(waiting.order_by("id").values_list("pk", flat=True)[:BATCH])
    if not keys:
        return False
    with transaction.atomic():
        ReferenceCounter.take("feed", 0)  # the lock that keeps entries' ids in the order of their commits
        counts = _add_entries(keys)
    # After the commit, so that the feed's lock is never held while waiting for a case's. Repeating a case adds nothing.
    for pk, count in counts.items():
        Case.objects.filter(pk=pk, event_count=count).update(is_in_feed=True)
    return len(keys) == BATCH


def _add_entries(keys: list[int]) -> dict[int, int]:
    """Gives how many events each of the cases had."""
    # Events first, so that what hides an event is read after the event itself.
    events = defaultdict(list)
    for event in Event.objects.filter(case__in=keys).only("case", "sequence", "code", "audience", "about"):
        events[event.case_id].append(event)
    cases = list(Case.objects.filter(pk__in=keys).defer("content").order_by("id"))
    prefetch_related_objects(cases, *_WHO_SEES)
    published = set(FeedEntry.objects.filter(event__case__in=keys).order_by().values_list("organisation", "event"))
    last_before = FeedEntry.objects.values_list("pk", flat=True).last() or 0
    FeedEntry.objects.bulk_create(
        FeedEntry(organisation=access.organisation, event=event)
        for case in cases
        for access in accesses_to(case)
        for event in access.only_visible(events[case.pk])
        if (access.organisation.pk, event.pk) not in published
    )
    # They are read back, because SQLite before 3.35 does not give the ids of rows that are made in bulk.
    _queue_deliveries(FeedEntry.objects.filter(pk__gt=last_before))
    return {pk: len(events[pk]) for pk in keys}


def _queue_deliveries(new_entries: QuerySet[FeedEntry]) -> None:
    webhooks = list(Webhook.objects.all())
    if not webhooks:
        return
    entries = list(new_entries.values_list("pk", "organisation", "event__code"))
    now = current_time.now()
    Delivery.objects.bulk_create(
        Delivery(webhook=webhook, entry_id=entry_id, created_at=now, due_at=now)
        for webhook in webhooks
        for entry_id, organisation_id, code in entries
        if organisation_id == webhook.organisation_id and (not webhook.codes or code in webhook.codes)
    )


def entries_of(organisation: Organisation) -> QuerySet[FeedEntry]:
    return FeedEntry.objects.filter(organisation=organisation).select_related("event__about", "event__organisation")


def still_visible(entries: Iterable[FeedEntry], organisation: Organisation) -> list[FeedEntry]:
    """Judged again as they are read, since an organisation can stop acting for a network."""
    entries = list(entries)
    accesses: dict[int, Access] = {}
    for keys in in_batches(sorted({entry.event.case_id for entry in entries})):
        accesses |= _accesses(keys, organisation)
    shown = []
    for entry in entries:
        access = accesses.get(entry.event.case_id)
        if access and access.sees(entry.event):
            entry.event.case = access.case
            shown.append(entry)
    return shown


def _accesses(keys: Sequence[int], organisation: Organisation) -> dict[int, Access]:
    """For those of the cases that the organisation may see, by each case's key."""
    cases = visible_cases(organisation).filter(pk__in=keys).prefetch_related(*_WHO_SEES)
    consultees: dict[int, dict[str, Consultee]] = defaultdict(dict)
    for consultee in Consultee.objects.filter(case__in=keys):
        consultees[consultee.case_id][consultee.organisation_id] = consultee
    return {case.pk: Access(case, organisation, consultees[case.pk]) for case in cases}
