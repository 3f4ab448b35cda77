"""The validation worker compares each submitted request with the undecided ones that share its dates and places."""

import logging
from collections.abc import Callable, Iterator
from datetime import timedelta
from functools import partial

from django.db import transaction
from django.db.models import Q, QuerySet

from consultations import jobs
from consultations.actions.stages import WITHDRAWN
from consultations.record.step import Step
from foundation import current_time
from planning.pathing.competition import Bid, problems_between
from planning.rules import Rules
from planning.trains.schedule import Schedule
from planning.trains.slot_changes import AMEND
from planning.trains.windows import DAYS_APART, Windows, stays
from proposals.models import ClaimedPlace, ClaimedSlot, Contest, PathClaim, SlotRequest
from proposals.validation.deeming import near_seconds
from proposals.validation.runs import LEASE, MAX_ATTEMPTS, VALIDATE
from proposals.validation.schedules import slots_as_held
from rulebook import timetables
from rulebook.rules import rules_in_force, version_of

EXAMPLES = 3
_HOUR = 3600
_OVERRUN = timedelta(max(DAYS_APART))

log = logging.getLogger(__name__)


def is_open(path: str = "") -> Q:
    """For a claim, or for one reached by this path, such as "other__"."""
    return Q(**{f"{path}case__decided_at": None}) & ~Q(**{f"{path}case__stage": WITHDRAWN})


def queue(step: Step) -> None:
    """A draft has no claim. A new version replaces the last one's, and new rules have it compared again."""
    case = step.case
    if not case.submitted_at or case.decided_at or case.stage == WITHDRAWN:
        return
    request = SlotRequest.objects.only("pk").get(case=case, version=case.version)
    PathClaim.objects.filter(case=case).exclude(request=request).delete()
    version = version_of(rules_in_force())
    claim, is_new = PathClaim.objects.get_or_create(case=case, request=request)
    if is_new or claim.failed or claim.rules_version != version:
        PathClaim.objects.filter(pk=claim.pk).update(rules_version=version, due_at=step.now, attempts=0, failed=False)
        jobs.wake(VALIDATE)


def waiting() -> QuerySet[PathClaim]:
    return PathClaim.objects.filter(due_at__lte=current_time.now())


def run_next() -> bool:
    for claim in waiting().order_by("pk")[:10]:
        lease = {"attempts": claim.attempts + 1, "due_at": current_time.now() + LEASE}
        if waiting().filter(pk=claim.pk, attempts=claim.attempts).update(**lease):
            mine = PathClaim.objects.filter(pk=claim.pk, attempts=claim.attempts + 1, rules_version=claim.rules_version)
            try:
                _compare(claim, mine)
            except Exception:  # a crash is "could not compare", never "nothing competes"
                log.exception("Could not compare %s", claim.case)
                mine.update(failed=True, due_at=None)
            return True
    return False


def _compare(claim: PathClaim, mine: QuerySet[PathClaim]) -> None:
    """A claim is listed before it looks for others, so of two that are compared at once, one finds the other."""
    if claim.attempts >= MAX_ATTEMPTS:
        raise RuntimeError(f"Its worker stopped {MAX_ATTEMPTS} times.")
    PathClaim.objects.exclude(is_open()).delete()
    if not mine.exists():
        return
    bid = _bid(claim)
    _list(claim, bid, mine)
    earlier = list(Contest.objects.filter(Q(one=claim) | Q(other=claim)).values_list("pk", flat=True))
    contests = list(_contests(claim, bid, partial(_renew, mine)))
    with transaction.atomic():
        if mine.update(due_at=None):
            Contest.objects.filter(pk__in=earlier).delete()
            standing = set(PathClaim.objects.values_list("pk", flat=True))
            kept = [contest for contest in contests if {contest.one_id, contest.other_id} <= standing]
            Contest.objects.bulk_create(kept, ignore_conflicts=True)


def _renew(mine: QuerySet[PathClaim]) -> None:
    mine.update(due_at=current_time.now() + LEASE)


def _bid(claim: PathClaim) -> Bid:
    changes = claim.request.requested
    network = claim.case.network
    amended = [change for change in changes if change.action == AMEND]
    held = list(slots_as_held(amended, timetables.slots_by_uid(network, amended))) if amended else []
    return Bid(network.pk, changes, held)


def _list(claim: PathClaim, bid: Bid, mine: QuerySet[PathClaim]) -> None:
    if claim.first_day or not bid.changes:
        return
    claim.first_day = min(change.schedule.runs_from for change in bid.changes)
    claim.last_day = max(change.schedule.runs_to for change in bid.changes)
    places = {
        (place, hour) for train in bid.trains for place, start, end in stays(train) for hour in _hours(start, end)
    }
    uids = {change.schedule.uid for change in bid.changes}
    with transaction.atomic():
        if mine.update(first_day=claim.first_day, last_day=claim.last_day):
            ClaimedPlace.objects.bulk_create(ClaimedPlace(claim=claim, location=at, hour=hour) for at, hour in places)
            ClaimedSlot.objects.bulk_create(ClaimedSlot(claim=claim, uid=uid) for uid in uids)


def _hours(start: int, end: int) -> set[int]:
    return {hour % 24 for hour in range(start // _HOUR, end // _HOUR + 1)}


def candidates(claim: PathClaim, trains: list[Schedule], rules: Rules) -> QuerySet[PathClaim]:
    """Those on about its dates that name one of its slots, or are at one of its places at about its hours."""
    if not (claim.first_day and claim.last_day):
        return PathClaim.objects.none()
    times = Windows.near(trains, rules).times
    hours = {hour for windows in times.values() for window in windows for hour in _hours(*window)}
    nearby = ClaimedPlace.objects.filter(location__in=list(times), hour__in=hours)
    same_slot = ClaimedSlot.objects.filter(uid__in=claim.slots.values("uid"))
    return (
        PathClaim.objects.filter(Q(pk__in=nearby.values("claim")) | Q(pk__in=same_slot.values("claim")))
        .filter(is_open(), first_day__lte=claim.last_day + _OVERRUN, last_day__gte=claim.first_day - _OVERRUN)
        .exclude(pk=claim.pk)
    )


def _contests(claim: PathClaim, bid: Bid, renew: Callable[[], None]) -> Iterator[Contest]:
    rules = timetables.with_timetable(rules_in_force())
    near = near_seconds(claim.case.network)
    others = candidates(claim, bid.trains, rules).select_related("request", "case__network").defer("case__content")
    for number, other in enumerate(others, 1):
        if number % 20 == 0:
            renew()
        # The slots as they stand matter only if both requests amend some.
        theirs = _bid(other) if bid.held else Bid(other.case.network_id, other.request.requested)
        if problems := problems_between(bid, theirs, rules, near):
            yield Contest(
                one_id=min(claim.pk, other.pk),
                other_id=max(claim.pk, other.pk),
                ground=problems[0].ground,
                first_day=min(problem.first_day for problem in problems),
                count=len(problems),
                examples="\n".join(problem.words for problem in problems[:EXAMPLES]),
            )
