"""The validation worker compares each submitted request with the undecided ones that share its dates and places."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import timedelta
from typing import NamedTuple

from django.db import transaction
from django.db.models import Q, QuerySet

from consultations.actions.stages import WITHDRAWN
from consultations.record.step import Step
from foundation import jobs
from foundation.waking import wake
from planning.pathing.competition import Bid, problems_between
from planning.rules import Rules
from planning.trains.schedule import Schedule
from planning.trains.slot_changes import AMEND
from planning.trains.windows import DAYS_APART, Windows, stays
from proposals.models import ClaimedPlace, ClaimedSlot, Contest, PathClaim, SlotRequest
from proposals.validation.deeming import near_seconds
from proposals.validation.runs import VALIDATE
from proposals.validation.schedules import slots_as_held
from rulebook import timetables
from rulebook.rules import rules_in_force, version_of

EXAMPLES = 3
_HOUR = 3600
_OVERRUN = timedelta(max(DAYS_APART))
_COMPARED_BETWEEN_RENEWALS = 20


class _Comparison(NamedTuple):
    contests: list[Contest]
    # The keys of the claim's contests from before. One that a rival's worker has added since is not among them.
    superseded: list[int]


def is_open(path: str = "") -> Q:
    """For a claim, or for one reached by this path, such as "other__"."""
    return Q(**{f"{path}case__decided_at": None}) & ~Q(**{f"{path}case__stage": WITHDRAWN})


def queue(step: Step) -> None:
    """A draft has no claim. A new version replaces the last one's. New rules or settings have it compared again."""
    case = step.case
    if not case.submitted_at or case.decided_at or case.stage == WITHDRAWN:
        return
    request = SlotRequest.objects.only("pk").get(case=case, version=case.version)
    PathClaim.objects.filter(case=case).exclude(request=request).delete()
    version = f"{version_of(rules_in_force())} near {near_seconds(case.network)}"
    claim, is_new = PathClaim.objects.get_or_create(case=case, request=request)
    if is_new or claim.failed or claim.rules_version != version:
        jobs.queue_again(PathClaim.objects.filter(pk=claim.pk), rules_version=version, failed=False)
        wake(VALIDATE)


def waiting() -> QuerySet[PathClaim]:
    return PathClaim.waiting()


def run_next() -> bool:
    return jobs.run_next(waiting(), work=_compare, finish=_finish, give_up=_give_up)


def _compare(claim: PathClaim) -> _Comparison:
    """A claim is listed before it looks for others, so of two that are compared at once, one finds the other."""
    PathClaim.objects.exclude(is_open()).delete()
    claim.renew()  # which ends the job if this claim was one of those
    bid = _bid(claim)
    _list_places_and_slots(claim, bid)
    superseded = list(Contest.objects.filter(Q(one=claim) | Q(other=claim)).values_list("pk", flat=True))
    return _Comparison(contests=list(_contests(claim, bid)), superseded=superseded)


@transaction.atomic
def _finish(claim: PathClaim, comparison: _Comparison) -> None:
    claim.write(due_at=None)
    Contest.objects.filter(pk__in=comparison.superseded).delete()
    standing = set(PathClaim.objects.values_list("pk", flat=True))
    kept = [contest for contest in comparison.contests if {contest.one_id, contest.other_id} <= standing]
    Contest.objects.bulk_create(kept, ignore_conflicts=True)


def _give_up(claim: PathClaim, error: Exception) -> None:
    """It reads "could not compare", and never "nothing competes"."""
    claim.write(due_at=None, failed=True)


def _bid(claim: PathClaim) -> Bid:
    changes = claim.request.requested
    network = claim.case.network
    amended = [change for change in changes if change.action == AMEND]
    held = list(slots_as_held(amended, timetables.slots_by_uid(network, amended))) if amended else []
    return Bid(network.pk, changes, held)


def _list_places_and_slots(claim: PathClaim, bid: Bid) -> None:
    if claim.first_day or not bid.changes:
        return
    places = {
        (place, hour) for train in bid.trains for place, start, end in stays(train) for hour in _hours(start, end)
    }
    uids = {change.schedule.uid for change in bid.changes}
    with transaction.atomic():
        claim.write(
            first_day=min(change.schedule.runs_from for change in bid.changes),
            last_day=max(change.schedule.runs_to for change in bid.changes),
        )
        ClaimedPlace.objects.bulk_create(ClaimedPlace(claim=claim, location=place, hour=hour) for place, hour in places)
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


def _contests(claim: PathClaim, bid: Bid) -> Iterator[Contest]:
    rules = timetables.with_timetable(rules_in_force())
    near = near_seconds(claim.case.network)
    others = candidates(claim, bid.trains, rules).select_related("request", "case__network").defer("case__content")
    for number, other in enumerate(others, 1):
        if number % _COMPARED_BETWEEN_RENEWALS == 0:
            claim.renew()
        # The slots as they stand matter only if both requests amend some.
        theirs = _bid(other) if bid.held else Bid(other.case.network_id, other.request.requested)
        if set(other.case.deciding_networks) & set(claim.case.deciding_networks):  # so that one uid is one slot
            theirs = replace(theirs, network=bid.network)
        if problems := problems_between(bid, theirs, rules, near):
            yield Contest(
                one_id=min(claim.pk, other.pk),
                other_id=max(claim.pk, other.pk),
                ground=problems[0].ground,
                first_day=min(problem.first_day for problem in problems),
                count=len(problems),
                examples="\n".join(problem.words for problem in problems[:EXAMPLES]),
            )
