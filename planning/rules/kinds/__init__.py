"""Every kind of rule. The spreadsheet's columns, the pages and the docs all come from this table."""

from planning.rules.columns import Kind
from planning.rules.kinds import geography, headways, margins, notes, running, stations

KINDS: dict[str, Kind] = {
    kind.name: kind for module in (geography, notes, running, headways, margins, stations) for kind in module.KINDS
}
OWN_COLUMNS = {column.name: column for kind in KINDS.values() for column in (*kind.conditions, *kind.facts)}
