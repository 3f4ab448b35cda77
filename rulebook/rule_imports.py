"""An import of rules, from the file to the edition: who may, what a person has settled, and what it would change."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import asdict, replace
from datetime import date

from django.db import transaction
from django.utils import timezone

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

CHANGED, NEW, REWORDED, SAME = CHANGES = "changed", "new", "note changed", "same"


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
    choices, corrections = (
        {int(number): k for number, k in held.items()} for held in (draft.choices, draft.corrections)
    )
    return read(
        [PrintedRow(**row) for row in draft.rows], rules or rules_today(), Settled(draft.places, choices, corrections)
    )


@transaction.atomic
def settle(draft: RuleImport, **changes: Mapping[str, object]) -> None:
    """Adds to `places`, `choices` or `corrections`. None takes an answer back. Two people may work on one draft."""
    locked = RuleImport.objects.select_for_update().defer("rows").filter(pk=draft.pk, edition=None).first()
    if locked:
        for name, answers in changes.items():
            setattr(locked, name, {k: answer for k, answer in {**getattr(locked, name), **answers}.items() if answer})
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


def compared(values: Iterable[Rule], rules: Rules) -> list[tuple[str, Rule, Rule | None]]:
    """Each value, with whether it is new, changed or the same, and the one that it would replace."""
    return [(_change(rule, held), rule, held) for rule in values for held in [rules.by_key.get(rule.key)]]


def _change(rule: Rule, held: Rule | None) -> str:
    if held is None or held.content == rule.content:
        return SAME if held else NEW
    return REWORDED if rule.kind != "note" and replace(held, note=rule.note).content == rule.content else CHANGED


def left_behind(values: list[Rule], rules: Rules) -> list[Rule]:
    """Those in the same tables of the same routes that the import does not give."""
    tables = {(kind, k.route) for k in values for kinds in editions.TABLES if k.kind in kinds for kind in kinds}
    keys = {rule.key for rule in values}
    return [rule for rule in rules.by_key.values() if (rule.kind, rule.route) in tables and rule.key not in keys]


@transaction.atomic
def store(draft: RuleImport, version: int, title: str, starts: date, whole_routes: bool, by: User) -> Edition:
    """Rows that are still open are left out."""
    draft = RuleImport.objects.select_for_update().get(pk=draft.pk)
    if draft.edition_id or draft.version != version:
        raise InputError("Someone has changed or stored this import since you opened the page. Look at it again.")
    reading, rules = reading_of(draft), rules_in_force().on(starts)
    if not (values := reading.rules):
        raise InputError("No row is settled yet, so there is nothing to store.")
    if reading.reordered and not whole_routes:
        raise InputError(
            f"The timing points of {', '.join(reading.reordered)} do not fit among those in the rules. "
            "Store them as whole tables, or leave their rows out."
        )
    touched = [rule for change, rule, _ in compared(values, rules) if change != SAME]
    _refuse_others(touched + left_behind(values, rules) * whole_routes, rules, networks_of(by))
    draft.edition = editions.publish(draft.network, title, starts, values, by, whole_routes)
    draft.rows = []
    draft.save(update_fields=["edition", "rows"])
    return draft.edition


def _refuse_others(values: Iterable[Rule], rules: Rules, own: list[Network]) -> None:
    """A manager keeps its own rules only. A route that is not listed belongs with the others of its region."""
    owners = {route.code: route.network for route in Route.objects.select_related("network")}
    national = next((network for network in Network.objects.all() if network.follows_national_rules), None)

    def owner(route: str) -> Network | None:
        region = Counter(network for code, network in owners.items() if code[:2] == route[:2])
        return owners.get(route) or (region.most_common(1)[0][0] if region else None if route else national)

    routes = {(k.route,) if k.route or not k.at else tuple(rules.geography.routes_at.get(k.at, ())) for k in values}
    others = {
        shared[0] or "every route" for shared in routes if shared and all(owner(k) not in (None, *own) for k in shared)
    }
    if others:
        raise InputError(f"The rules for {', '.join(sorted(others))} are another manager's. Leave those rows out.")
