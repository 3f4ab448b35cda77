"""An import of rules, from the file to the edition: who may, what a person has settled, and what it would change."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import asdict, replace
from datetime import date
from typing import NamedTuple

from django.db import transaction
from django.utils import timezone

from foundation import barrier
from participants.models import Network, Role, Route, User
from planning.errors import InputError, quoted
from planning.published.outcomes import Reading
from planning.published.reading import Settled, read, rows_of
from planning.published.rows import COLUMNS, SHEET, PrintedRow
from planning.rules import Rule, Rules, columns
from planning.rules.kinds import KINDS
from rulebook import editions
from rulebook.models import Edition, RuleImport
from rulebook.rules import rules_in_force, rules_today

CHANGED = "changed"
NEW = "new"
REWORDED = "note changed"
SAME = "same"
# In the order that the review lists them.
CHANGES = (CHANGED, NEW, REWORDED, SAME)
LONGEST_TITLE = 200


class Compared(NamedTuple):
    # One of `CHANGES`.
    change: str
    imported: Rule
    # The value in the rules that it would replace.
    held: Rule | None


class UnsettledRows(InputError):
    """Storing the import would leave rows out, and nobody has agreed to that."""


def networks_of(user: User) -> list[Network]:
    """Those whose rules this user may prepare."""
    return [network for network in Network.objects.all() if user.can_plan and user.organisation in network.managers]


def may_store(user: User) -> bool:
    return user.role >= Role.DECISION_MAKER


def start(network: Network, name: str, content: bytes, by: User) -> RuleImport:
    rows, passed_over = rows_of(content)
    return RuleImport.objects.create(
        network=network,
        name="".join(letter for letter in name if letter.isprintable())[:200],
        started_by=by,
        started_at=timezone.now(),
        rows=[asdict(row) for row in rows],
        passed_over=passed_over,
    )


def reading_of(draft: RuleImport, rules: Rules | None = None) -> Reading:
    settled = Settled(
        places=draft.places,
        choices={int(number): choice for number, choice in draft.choices.items()},
        corrections={int(number): cells for number, cells in draft.corrections.items()},
    )
    return read([PrintedRow(**row) for row in draft.rows], rules or rules_today(), settled)


@transaction.atomic
def settle(draft: RuleImport, **changes: Mapping[str, object]) -> None:
    """Adds to `places`, `choices` or `corrections`. None takes an answer back. Two people may work on one draft."""
    locked = RuleImport.objects.select_for_update().defer("rows").filter(pk=draft.pk, edition=None).first()
    if locked:
        for name, answers in changes.items():
            merged = {**getattr(locked, name), **answers}
            setattr(locked, name, {asked: answer for asked, answer in merged.items() if answer})
        locked.version += 1
        locked.save(update_fields=[*changes, "version"])


def tiploc(answer: str, rules: Rules) -> str:
    """A short name typed in small letters is not taken for a new TIPLOC."""
    code = columns.tiploc(rules.find_place(answer[:120]))
    if rules.label(code) == code and answer != code:
        raise InputError(f"{quoted(answer)} is not a known place. Type a new TIPLOC in capitals.")
    return code


def columns_of(row: PrintedRow) -> list[str]:
    """Those that a correction may give. A row of the rules spreadsheet may lack some that its kind needs."""
    names = [*COLUMNS.get(row.table, ()), *row.cells]
    if row.table == SHEET:
        kind = KINDS.get(row["kind"].lower().replace(" ", "_"))
        names += ["kind", "route", "at", "to", "direction", "value", *(kind.needs if kind else ())]
    return list(dict.fromkeys(names))


def compared(values: Iterable[Rule], rules: Rules) -> list[Compared]:
    found = []
    for rule in values:
        held = rules.by_key.get(rule.key)
        found.append(Compared(change=_change(rule, held), imported=rule, held=held))
    return found


def _change(rule: Rule, held: Rule | None) -> str:
    if held is None:
        return NEW
    if held.content == rule.content:
        return SAME
    differs_only_in_its_note = rule.kind != "note" and replace(held, note=rule.note).content == rule.content
    return REWORDED if differs_only_in_its_note else CHANGED


def left_behind(values: list[Rule], rules: Rules) -> list[Rule]:
    """Those in the same tables of the same routes that the import does not give."""
    tables = editions.tables_of(values)
    keys = {rule.key for rule in values}
    return [rule for rule in rules.by_key.values() if (rule.kind, rule.route) in tables and rule.key not in keys]


def count_unsettled(reading: Reading) -> int:
    return len(reading.outcomes) - reading.placed


@barrier.settled_first()
@transaction.atomic
def store(
    draft: RuleImport, version: int, title: str, starts: date, whole_routes: bool, by: User, leave_out: bool = True
) -> Edition:
    """Rows that are not settled are left out. Without `leave_out`, they stop it."""
    draft = RuleImport.objects.select_for_update().get(pk=draft.pk)
    if draft.edition_id or draft.version != version:
        raise InputError("Someone has changed or stored this import since you opened the page. Look at it again.")
    reading = reading_of(draft)
    if count_unsettled(reading) and not leave_out:
        raise UnsettledRows("Some rows are not settled.")
    if not (values := reading.rules):
        raise InputError("No row is settled yet, so there is nothing to store.")
    if reading.reordered and not whole_routes:
        raise InputError(
            f"The timing points of {', '.join(reading.reordered)} do not fit among those in the rules. "
            "Store them as whole tables, or leave their rows out."
        )
    rules = rules_in_force().on(starts)
    touched = [value.imported for value in compared(values, rules) if value.change != SAME]
    if whole_routes:
        touched += left_behind(values, rules)
    _refuse_other_managers_rules(touched, rules, networks_of(by))
    draft.edition = editions.publish(
        network=draft.network,
        title=title,
        starts=starts,
        values=values,
        by=by,
        whole_routes=whole_routes,
    )
    draft.rows = []
    draft.save(update_fields=["edition", "rows"])
    return draft.edition


def _refuse_other_managers_rules(values: Iterable[Rule], rules: Rules, own: list[Network]) -> None:
    """A value at a place that lies on several routes may be changed by the manager of any of them."""
    owners = {route.code: route.network for route in Route.objects.select_related("network")}
    national = next((network for network in Network.objects.all() if network.follows_national_rules), None)

    def owner_of(route: str) -> Network | None:
        if not route:
            return national
        if route in owners:
            return owners[route]
        # A route that is not listed belongs with most of the others of its region.
        in_region = Counter(network for code, network in owners.items() if code[:2] == route[:2])
        return max(in_region, key=in_region.__getitem__, default=None)

    refused = set()
    for routes in {_routes_of(rule, rules) for rule in values}:
        if routes and all(owner_of(route) not in (None, *own) for route in routes):
            refused.add(routes[0] or "every route")
    if refused:
        raise InputError(f"The rules for {', '.join(sorted(refused))} are another manager's. Leave those rows out.")


def _routes_of(rule: Rule, rules: Rules) -> tuple[str, ...]:
    """A value with neither a route nor a place holds on every route, which is written as an empty code."""
    if rule.at and not rule.route:
        return tuple(rules.geography.routes_at.get(rule.at, ()))
    return (rule.route,)
