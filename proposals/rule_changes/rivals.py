"""Two open proposals on one value warn of each other."""

import hashlib
from typing import NamedTuple

from consultations.actions.stages import WITHDRAWN
from consultations.models import Case
from consultations.record.step import Step
from consultations.record.visibility import Access, visible_cases
from proposals.kind import proposal_of
from proposals.models import ProposedValue
from rulebook.rules import rules_today


def register(step: Step) -> None:
    """Notes which values the case would change, as the rules stand today."""
    case = step.case
    rules = rules_today()
    case.proposed_values.all().delete()
    ProposedValue.objects.bulk_create(
        ProposedValue(case=case, number=number, digest=hashlib.sha256("\t".join(key).encode()).hexdigest())
        for number, change in enumerate(proposal_of(case).changes(), 1)
        for key in change.touches(rules)
    )


class Rival(NamedTuple):
    # None where the reader may not see it.
    case: Case | None
    # Of the changes in the reader's case that it shares.
    numbers: list[int]


def of(access: Access) -> list[Rival]:
    """The other open cases on the same values. A draft is warned of them, but they are not warned of a draft."""
    case = access.case
    if case.decided_at or case.stage == WITHDRAWN:
        return []
    own = dict(case.proposed_values.values_list("digest", "number"))
    others = ProposedValue.objects.filter(digest__in=case.proposed_values.values("digest"), case__decided_at=None)
    numbers: dict[int, set[int]] = {}
    for row in others.exclude(case=case).exclude(case__submitted_at=None).exclude(case__stage=WITHDRAWN):
        numbers.setdefault(row.case_id, set()).add(own[row.digest])
    seen = visible_cases(access.organisation).in_bulk(numbers)
    return [Rival(seen.get(case_id), sorted(numbers[case_id])) for case_id in sorted(numbers)]


PANEL = ("cases/rivals.html", lambda access: {"rivals": of(access)})
