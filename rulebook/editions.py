"""The ways in which values enter and leave the rules."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date, datetime
from typing import Any

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.dispatch import Signal
from django.utils import timezone

from foundation import barrier
from participants.models import Network, Role, User
from planning.errors import InputError
from planning.rules import Rule
from planning.rules.changes import Change
from rulebook import timetables
from rulebook.models import Edition
from rulebook.routes import add_routes
from rulebook.rules import rules_in_force

# One table of a route's rules holds each of these groups.
TABLES = (("headway", "single_line"), ("timing_point",))
LONGEST_REASON = 200
# Sent in the transaction that stores or withdraws an import, with the `edition` and the values that it `ended`.
import_changed = Signal()


def tables_of(values: Iterable[Rule]) -> set[tuple[str, str]]:
    """The kind and route of every value that would be printed in the same table as one of these."""
    tables: set[tuple[str, str]] = set()
    for rule in values:
        for kinds in TABLES:
            if rule.kind in kinds:
                tables |= {(kind, rule.route) for kind in kinds}
    return tables


@barrier.settled_first()
@transaction.atomic
def publish(
    network: Network, title: str, starts: date, values: Iterable[Rule], by: User, whole_routes: bool = False
) -> Edition:
    """Stores imported values, or raises an InputError if none is new. One that is in force already keeps its source.

    With `whole_routes`, they are the whole headway or geography table of each route that they name, and its earlier
    rows end. Otherwise a section that the new table divides differently would live on.
    """
    timetables.lock()
    values = [replace(rule, starts=max(rule.starts or starts, starts)) for rule in values]
    tables = tables_of(values) if whole_routes else set()
    rules = rules_in_force()

    def is_new(rule: Rule) -> bool:
        held = rules.on(rule.starts or starts).by_key.get(rule.key)
        is_over = rule.ends is not None and rule.ends < (rule.starts or starts)
        return not is_over and ((rule.kind, rule.route) in tables or held is None or held.content != rule.content)

    if not (new := [rule for rule in values if is_new(rule)]):
        raise InputError("Every one of these values is in the rules already, or has ended, so nothing was stored.")
    return _store(network, title, starts, new, imported_by=by, replaces=sorted(tables))


def adopt(network: Network, case: str, title: str, starts: date, changes: Sequence[Change], **words: Any) -> None:
    """Enters what a case decided (National 1.3.2(f)). `words` are the edition's `wording` and `commentary`."""
    timetables.lock()
    rules = rules_in_force().on(starts)
    values: dict[tuple[str, ...], Rule] = {}
    for change in changes:
        values |= {rule.key: replace(rule, starts=starts) for rule in change.as_rules(rules, case)}
    if values or words["wording"]:
        _store(network, title, starts, values.values(), case=case, **words)


def reverse(case: str, why: str) -> None:
    """Takes back what a case decided. The values that it replaced hold again."""
    timetables.lock()
    Edition.objects.filter(case=case, withdrawn="").update(withdrawn=why)


def may_withdraw(user: User, edition: Edition) -> bool:
    """What a case decided is taken back only by its appeal."""
    is_manager = user.organisation in edition.network.managers and user.role >= Role.DECISION_MAKER
    return is_manager and not edition.case and not edition.withdrawn


@barrier.settled_first()
@transaction.atomic
def withdraw(edition: Edition, by: User, why: str) -> None:
    """Takes back an import that was a mistake."""
    if not may_withdraw(by, edition):
        raise PermissionDenied("Only a decision maker of its manager can withdraw an import, and only once.")
    printable = "".join(letter if letter.isprintable() else " " for letter in f"Withdrawn by {by.organisation}. {why}")
    why = " ".join(printable.split())
    timetables.lock()
    if Edition.objects.filter(pk=edition.pk, case="", withdrawn="").update(withdrawn=why[:300]):
        import_changed.send(Edition, edition=Edition.objects.get(pk=edition.pk), ended=[])


def _store(
    network: Network, title: str, starts: date, values: Iterable[Rule], issued_at: datetime | None = None, **more: Any
) -> Edition:
    values = list(values)
    add_routes(values, network)
    rules = [rule.pack() for rule in values]
    return Edition.objects.create(
        network=network, title=title, starts=starts, issued_at=issued_at or timezone.now(), rules=rules, **more
    )
