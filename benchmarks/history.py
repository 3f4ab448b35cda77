"""Many cases: a few go through the engine, and their rows are then copied. The copies' hashes do not verify."""

from collections.abc import Sequence
from datetime import timedelta

from django.apps import apps
from django.core.management.color import no_style
from django.db import connection, models, transaction

from consultations import engine
from consultations.engine.sweep import sweep
from consultations.feed import publishing
from consultations.mail import outbox
from consultations.models import Case, Event, Mail
from consultations.procedure import PROCEDURES
from foundation import current_time
from foundation.waking import waking_once
from participants.models import User
from proposals import tasks
from tpr_workflow.demo import people

OPERATORS = ("GW", "XR", "HX", "FL")
TEMPLATES = 50
# Of each 50 cases, one is waiting for notice, one for responses and one for a decision. The rest are closed.
_OPEN = 3
_PLACES = ("Slough", "Reading", "Didcot", "Swindon", "Oxford", "Newbury", "Twyford", "Maidenhead", "Ealing", "Acton")
_SUBJECTS = ("Dwell", "Turnround", "Margin", "Allowance", "Reoccupation")
_DECISION = {"outcome": "accept", "reasons": "The evidence is sound.", "considerations": {"c": "It cuts delay."}}


def add_people() -> None:
    people.create("")
    User.objects.update(is_demo=False)


def propose(number: int, consultees: int = 0) -> Case:
    proposer, *others = (OPERATORS[(number + turn) % len(OPERATORS)] for turn in range(len(OPERATORS)))
    title = f"{_SUBJECTS[number // 10 % 5]} at {_PLACES[number % 10]}"
    data = {"network": "nr", "title": title, "statement": "Plan 1 minute more in the peak.", "routes": ["GW103"]}
    data |= {"reasons": "Measured times are longer than planned.", "implementation_date": "2040-05-20"}
    case = engine.open_case(PROCEDURES["tpr_change"], people.planner(proposer), data)
    if consultees:
        notice = {"consultees": others[:consultees], "supports": True, "comments": "Sensible."}
        case = engine.perform(case, "notify", people.planner("NR"), notice)
    tasks.finish_all()
    outbox.keep_pending()
    return case


@waking_once(at_the_end=False)
def build(cases: int) -> None:
    add_people()
    for number in range(TEMPLATES - _OPEN):
        with current_time.pretend(current_time.now() - timedelta(days=400 - 7 * number)):
            engine.perform(_agreed(number), "decide", people.planner("NR"), _DECISION)
    propose(0)
    propose(1, consultees=2)
    _agreed(2)
    sweep()
    outbox.keep_pending()
    while publishing.publish():
        pass
    multiply(cases // TEMPLATES)
    print(f"{Case.objects.count():,} cases, {Event.objects.count():,} events and {Mail.objects.count():,} mails")


def _agreed(number: int) -> Case:
    case = propose(number, consultees=1)
    return engine.perform(case, "respond", people.planner(case.consultees.get().organisation_id), {"position": "agree"})


def multiply(times: int) -> None:
    """Copied mail has no text, which would be most of the database and which no list reads."""
    tables = _tables_of_cases()
    # Each copy of a table has keys that are this much higher than those of the copy before.
    strides = {table: table._default_manager.aggregate(top=models.Max("pk"))["top"] or 0 for table in tables}
    with transaction.atomic(), connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute("SET LOCAL session_replication_role = replica")  # no check of each foreign key
        for table in tables:
            fields: Sequence[models.Field] = table._meta.concrete_fields
            cursor.execute(
                f"INSERT INTO {table._meta.db_table} ({', '.join(_quoted(field) for field in fields)}) "
                f"WITH RECURSIVE copies(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM copies WHERE n < {times - 1}) "
                f"SELECT {', '.join(_copied(field, strides) for field in fields)} "
                f"FROM copies CROSS JOIN {table._meta.db_table} ORDER BY n, {_quoted(table._meta.pk)}"
            )
        for statement in connection.ops.sequence_reset_sql(no_style(), tables):
            cursor.execute(statement)
    if connection.vendor == "postgresql":  # as autovacuum would have done
        with connection.cursor() as cursor:
            cursor.execute("VACUUM ANALYZE")


def _tables_of_cases() -> list[type[models.Model]]:
    """`Case`, and every table that refers to it, however indirectly: a kind's model, and that model's rows."""
    tables: list[type[models.Model]] = [Case]
    for found in tables:  # the list grows as it is read
        for table in apps.get_models(include_auto_created=True):
            if table not in tables and any(field.related_model is found for field in table._meta.concrete_fields):
                tables.append(table)
    return tables


def _quoted(field: models.Field) -> str:
    return connection.ops.quote_name(str(field.column))


def _copied(field: models.Field, strides: dict[type[models.Model], int]) -> str:
    """The SQL for this field's value in copy number `n`."""
    # A kind's model has its case as its key, so a key is followed to the table that numbers it.
    key = field
    while isinstance(key, models.ForeignKey):
        key = key.target_field
    if key.primary_key and (stride := strides.get(key.model)):
        return f"{_quoted(field)} + n * {stride}"
    if field.name == "reference":
        return "reference || CAST(100000 + n AS TEXT)"
    return "''" if field.model is Mail and field.name in ("text", "html") else _quoted(field)
