"""Makes a drafted train pass the checks: it takes each finding in turn, and keeps a change that clears it."""

from collections.abc import Iterator, Sequence, Set
from dataclasses import dataclass, replace
from math import ceil

from planning.checks import geography, one_train, running_times
from planning.checks.findings import Finding
from planning.checks.schedules import CHECKS, check_schedules
from planning.drafting.defaults import platform_choices
from planning.drafting.like_trains import LikeTrains
from planning.drafting.points import later_from, with_allowance, with_more_dwell, with_point
from planning.durations import HALF_MINUTE
from planning.trains.schedule import Schedule

_CHECKS_OF_ONE_TRAIN = (*running_times.CHECKS, *geography.CHECKS, *one_train.CHECKS)
_MOST_TRIES = 400
_MOST_PLATFORMS_TRIED = 6
_FOR_A_DWELL_IN_DOUBT = (30, 60, 90, 120)
_ABOUT_PLATFORMS = ("platform_length", "loop_length", "restriction", "bplan_platform")
# Any other change may bring these back, by moving the final arrival to a half minute or some time to midnight.
_MENDED_LAST = ("midnight", "terminating_time")

# A finding's rule, place and other train, which stay the same when the train is retimed.
Fault = tuple[str, str, str | None]


def fault_of(finding: Finding) -> Fault:
    return finding.rule, finding.location, finding.other_uid


@dataclass(frozen=True)
class Mender:
    """It changes no dwell or platform at the places where the planner gave one, and no fault that is `left_alone`."""

    alike: LikeTrains
    given_dwells: Set[str] = frozenset()
    given_platforms: Set[str] = frozenset()
    left_alone: Set[Fault] = frozenset()

    def findings(self, train: Schedule, neighbours: Sequence[Schedule] = ()) -> list[Finding]:
        """What the checks find, with the dwells and the meetings with other trains that they leave in doubt."""
        checks = [check for check in CHECKS if check.finds] if neighbours else _CHECKS_OF_ONE_TRAIN
        report = check_schedules([train], self.alike.rules, neighbours, checks=checks)
        return [*report.findings, *(risk for risk in report.risks if risk.rule == "dwell" or risk.other_train)]

    def mended(self, train: Schedule, neighbours: Sequence[Schedule] = ()) -> tuple[Schedule, list[Finding]]:
        """The train, and what is still found in it. Given its `neighbours`, it also looks for free platforms."""
        findings = self.findings(train, neighbours)
        given_up: set[Finding] = set()
        for _ in range(_MOST_TRIES):
            waiting = [found for found in findings if found not in given_up and fault_of(found) not in self.left_alone]
            if not waiting:
                break
            finding = min(waiting, key=lambda found: found.rule in _MENDED_LAST)
            for changed in self._changes(train, finding):
                after = self.findings(changed, neighbours)
                if _is_better(after, findings, finding):
                    train = changed
                    findings = after
                    break
            else:
                given_up.add(finding)
        return train, findings

    def _changes(self, train: Schedule, finding: Finding) -> Iterator[Schedule]:
        for index, point in enumerate(train.points):
            if point.location == finding.location:
                yield from self._times_changed(train, index, finding)
                yield from self._platforms_changed(train, index, finding)

    def _times_changed(self, train: Schedule, index: int, finding: Finding) -> Iterator[Schedule]:
        point = train.points[index]
        short = (finding.required_seconds or 0) - (finding.actual_seconds or 0)
        short = ceil(short / HALF_MINUTE) * HALF_MINUTE
        is_last = index == len(train.points) - 1
        can_stand_longer = point.stops and index > 0 and not is_last and point.location not in self.given_dwells
        if finding.rule in ("dwell", "reversal") and can_stand_longer:
            for seconds in (short,) if short else _FOR_A_DWELL_IN_DOUBT:
                yield with_more_dwell(train, index, seconds)
        elif finding.rule in ("srt", "booked_time") and not is_last:
            yield later_from(train, index + 1, short)
        elif finding.rule == "allowance" and index:
            yield _with_more(train, index - 1, "engineering", short)
            yield _with_more(train, index - 1, "performance", short)
        elif finding.rule == "adjustment":
            for leg in (index - 1, index):
                if 0 <= leg < len(train.points) - 1:
                    yield _with_more(train, leg, "adjustment", short)
        elif finding.rule in _MENDED_LAST and index:
            # CIF has no field for an adjustment.
            name = "pathing" if train.detail("format") == "cif" else "adjustment"
            yield _with_more(train, index - 1, name, HALF_MINUTE)
            if can_stand_longer:
                yield with_more_dwell(train, index, HALF_MINUTE)

    def _platforms_changed(self, train: Schedule, index: int, finding: Finding) -> Iterator[Schedule]:
        point = train.points[index]
        may_help = finding.other_train or finding.rule in _ABOUT_PLATFORMS
        if may_help and point.stops and point.location not in self.given_platforms:
            others = [
                choice for choice in platform_choices(train.points, index, self.alike) if choice != point.platform
            ]
            for platform in others[:_MOST_PLATFORMS_TRIED]:
                yield with_point(train, index, replace(point, platform=platform))


def _with_more(train: Schedule, index: int, name: str, seconds: int) -> Schedule:
    return with_allowance(train, index, name, getattr(train.points[index], name) + seconds)


def _is_better(after: list[Finding], before: list[Finding], mending: Finding) -> bool:
    def with_the_same_problem(findings: list[Finding]) -> int:
        return sum(finding.problem == mending.problem for finding in findings)

    def not_mended_last(findings: list[Finding]) -> int:
        return sum(finding.rule not in _MENDED_LAST for finding in findings)

    if with_the_same_problem(after) >= with_the_same_problem(before):
        return False
    if mending.rule in _MENDED_LAST:
        return not_mended_last(after) <= not_mended_last(before)
    if mending.other_train is not None:
        return not_mended_last(after) < not_mended_last(before)
    # Time added on the way can bring a train under a rule for certain hours, which is then mended in its turn.
    return True
