"""Database triggers that refuse any change to a stored event, except the one that a recorded redaction names.

They are installed after every migration, and not by one, because SQLite drops a table's triggers
whenever a migration rebuilds the table.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.db import connection, transaction

from planning.audit.chain import REDACTED

TABLE = "consultations_event"
_REFUSAL = "Events are append-only"
_REDACTION_CHANGES = ("data", "salt", "first_digest", "redacted_in")
# So a redaction allows one change to each event that it names, and none afterwards.
_IS_A_NEW_REDACTION = (
    "NEW.redacted_in > coalesce(OLD.redacted_in, OLD.sequence) AND OLD.first_digest IN ('', NEW.first_digest)"
)
_THE_REDACTION = f"act.case_id = OLD.case_id AND act.sequence = NEW.redacted_in AND act.code = '{REDACTED}'"
_IS_REDACTING = "current_setting('tpr.redacting', true) = 'on'"
_RAISE = f"RAISE integrity_constraint_violation USING MESSAGE = '{_REFUSAL}'"


def install_triggers(**signal: Any) -> None:
    if TABLE not in connection.introspection.table_names():
        return
    with transaction.atomic(), connection.cursor() as cursor:
        columns = [column.name for column in connection.introspection.get_table_description(cursor, TABLE)]
        statements = _for_sqlite(columns) if connection.vendor == "sqlite" else _for_postgresql(columns)
        for statement in statements:
            cursor.execute(statement)


@contextmanager
def redacting() -> Iterator[None]:
    """Inside it, PostgreSQL judges an update row by row, as SQLite always does. Outside, it refuses any at once."""
    _set_redacting("on")
    yield
    _set_redacting("off")


def _set_redacting(value: str) -> None:
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("SELECT set_config('tpr.redacting', %s, true)", [value])


def _is_allowed(columns: list[str], *, same: str, is_named: str) -> str:
    if "redacted_in" not in columns:  # the database has been migrated back
        return "1 = 0"
    unchanged = [f'NEW."{name}" {same} OLD."{name}"' for name in columns if name not in _REDACTION_CHANGES]
    return " AND ".join([*unchanged, _IS_A_NEW_REDACTION, f"EXISTS ({is_named})"])


def _for_sqlite(columns: list[str]) -> list[str]:
    is_named = (
        f"SELECT 1 FROM {TABLE} AS act, json_each(act.data, '$.events') AS item "
        f"WHERE {_THE_REDACTION} AND json_extract(item.value, '$.sequence') = OLD.sequence"
    )
    is_allowed = _is_allowed(columns, same="IS", is_named=is_named)
    refuse = f"BEGIN SELECT RAISE(ABORT, '{_REFUSAL}'); END"
    return [
        "DROP TRIGGER IF EXISTS event_no_update",
        f"CREATE TRIGGER event_no_update BEFORE UPDATE ON {TABLE} WHEN NOT coalesce({is_allowed}, 0) {refuse}",
        f"CREATE TRIGGER IF NOT EXISTS event_no_delete BEFORE DELETE ON {TABLE} {refuse}",
    ]


def _for_postgresql(columns: list[str]) -> list[str]:
    is_named = (
        f"SELECT 1 FROM {TABLE} AS act WHERE {_THE_REDACTION} "
        "AND act.data -> 'events' @> jsonb_build_array(jsonb_build_object('sequence', OLD.sequence))"
    )
    is_allowed = _is_allowed(columns, same="IS NOT DISTINCT FROM", is_named=is_named)
    return [
        "CREATE OR REPLACE FUNCTION refuse_event_change() RETURNS trigger LANGUAGE plpgsql AS "
        f"$$ BEGIN IF TG_OP = 'UPDATE' AND {_IS_REDACTING} THEN RETURN NULL; END IF; {_RAISE}; END $$",
        f"CREATE OR REPLACE TRIGGER event_no_change BEFORE UPDATE OR DELETE OR TRUNCATE ON {TABLE} "
        "FOR EACH STATEMENT EXECUTE FUNCTION refuse_event_change()",
        "CREATE OR REPLACE FUNCTION check_event_redaction() RETURNS trigger LANGUAGE plpgsql AS "
        f"$$ BEGIN IF {is_allowed} THEN RETURN NEW; END IF; {_RAISE}; END $$",
        f"CREATE OR REPLACE TRIGGER event_only_redaction BEFORE UPDATE ON {TABLE} "
        f"FOR EACH ROW WHEN ({_IS_REDACTING}) EXECUTE FUNCTION check_event_redaction()",
    ]
