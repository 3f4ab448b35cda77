"""Two open proposals on one value warn of each other."""

import hashlib

from consultations.actions.stages import WITHDRAWN
from consultations.models import Case
from consultations.record.step import Step
from consultations.record.visibility import Access, visible_cases
from proposals.models import ProposedValue
from proposals.rule_changes import changes
from rulebook.rules import rules_today


def register(step: Step) -> None:
    case, rules = step.case, rules_today()
    case.proposed_values.all().delete()
    ProposedValue.objects.bulk_create(
        ProposedValue(case=case, number=number, digest=hashlib.sha256("\t".join(key).encode()).hexdigest())
        for number, change in enumerate(changes.of_content(case.content), 1)
        for key in change.touches(rules)
    )


def of(access: Access) -> list[tuple[Case | None, list[int]]]:
    """Each other open case, or None where the reader may not see it, with the numbers of this case's changes.

    A draft is warned, but stays private.
    """
    case = access.case
    if case.decided_at or case.stage == WITHDRAWN:
        return []
    own = dict(case.proposed_values.values_list("digest", "number"))
    others = ProposedValue.objects.filter(digest__in=case.proposed_values.values("digest"), case__decided_at=None)
    numbers: dict[int, set[int]] = {}
    for row in others.exclude(case=case).exclude(case__submitted_at=None).exclude(case__stage=WITHDRAWN):
        numbers.setdefault(row.case_id, set()).add(own[row.digest])
    seen = visible_cases(access.organisation).in_bulk(numbers)
    return [(seen.get(pk), sorted(numbers[pk])) for pk in sorted(numbers)]


PANEL = ("cases/rivals.html", lambda access: {"rivals": of(access)})
