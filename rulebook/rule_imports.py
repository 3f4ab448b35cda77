"""An import of rules, from the file to the edition: who may, what a person has settled, and what it would change."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict, replace
from datetime import date
from typing import NamedTuple

from django.db import transaction
from django.utils import timezone

from foundation import barrier
from participants.models import Network, Role, User
from planning.errors import MAX_PROBLEMS, InputError, quoted
from planning.published.outcomes import Reading
from planning.published.reading import Settled, read, rows_of
from planning.published.rows import COLUMNS, SHEET, PrintedRow
from planning.rules import Rule, Rules, columns, wording
from planning.rules.kinds import KINDS
from rulebook import editions, timetables
from rulebook.models import Edition, RuleImport
from rulebook.rules import rules_in_force, rules_today
from rulebook.territory.imported import Importer
from rulebook.territory.places import SHARED_ROUTE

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


class _Foreign(NamedTuple):
    """A value of another manager's."""

    route: str
    why: str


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
    """A row that would change another manager's value is one to review."""
    rules = rules or rules_today()
    reading = reading_as_given(draft, rules)
    importer = Importer(draft.network, reading.rules, rules)
    for outcome in reading.outcomes:
        changed = [rule for rule in outcome.rules if _would_change(rule, rules, timezone.localdate())]
        if foreign := _first_foreign(changed, importer, rules):
            outcome.refuse(f"{foreign.why} Leave this row out, and propose the change to that network's manager.")
    return reading


def reading_as_given(draft: RuleImport, rules: Rules | None = None) -> Reading:
    """Whoever's the values are."""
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
    timetables.lock()
    reading = reading_as_given(draft)
    if count_unsettled(reading) and not leave_out:
        raise UnsettledRows("Some rows are not settled.")
    if not (values := reading.rules):
        raise InputError("No row is settled yet, so there is nothing to store.")
    if reading.reordered and not whole_routes:
        raise InputError(
            f"The timing points of {', '.join(reading.reordered)} do not fit among those in the rules. "
            "Store them as whole tables, or leave their rows out."
        )
    rules = rules_in_force()
    importer = Importer(draft.network, values, rules)
    _refuse_other_managers_rules(reading, importer=importer, rules=rules, starts=starts, whole_routes=whole_routes)
    ended = left_behind(values, rules.on(starts)) if whole_routes else []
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
    editions.import_changed.send(Edition, edition=draft.edition, ended=ended)
    return draft.edition


def _refuse_other_managers_rules(
    reading: Reading, importer: Importer, rules: Rules, starts: date, whole_routes: bool
) -> None:
    """Whatever `leave_out` says, since a manager must choose to go without each of these rows."""
    routes = set()
    problems = []
    for outcome in reading.outcomes:
        changed = [rule for rule in outcome.rules if _would_change(rule, rules, starts, whole_routes=whole_routes)]
        if foreign := _first_foreign(changed, importer, rules):
            routes.add(foreign.route)
            problems.append(f"Row {outcome.row.number}: {foreign.why}")
    for rule in left_behind(reading.rules, rules.on(starts)) if whole_routes else ():
        if foreign := _first_foreign([rule], importer, rules):
            routes.add(foreign.route)
            problems.append(f"As whole tables, it would end a value that it does not give. {foreign.why}")
    if problems:
        more = [f"There are {len(problems) - MAX_PROBLEMS} more."] if len(problems) > MAX_PROBLEMS else []
        summary = f"The rules for {', '.join(sorted(routes))} are another manager's. Leave those rows out."
        raise InputError(summary, *problems[:MAX_PROBLEMS], *more)


def _would_change(rule: Rule, rules: Rules, starts: date, whole_routes: bool = False) -> bool:
    """A row that repeats a value changes nothing, unless it is stored afresh as part of a whole table."""
    is_stored_afresh = whole_routes and bool(editions.tables_of([rule]))
    if is_stored_afresh and (rule.starts or rule.ends or rule.route != SHARED_ROUTE):
        return True
    held = rules.on(max(rule.starts or starts, starts)).by_key.get(rule.key)
    return _change(rule, held) != SAME


def _first_foreign(values: Iterable[Rule], importer: Importer, rules: Rules) -> _Foreign | None:
    for rule in values:
        if holding := importer.foreign_holding(rule):
            route = rule.route or next(iter(rules.geography.routes_at.get(rule.at, ())), rule.at or "every route")
            return _Foreign(route, f"{wording.subject(rule, rules)} {holding.why_not_for(importer.network)}.")
    return None
