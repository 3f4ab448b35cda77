"""Small published tables about an invented line of route."""

from planning.published.reading import read, rows_of
from planning.rules import Rules

ROUTE = "ZZ100 ASHBY TO DUNMORE"
HEADWAYS = f"{ROUTE}\t\t\t\nTIMING POINT\tDOWN\tUP\tNOTES\n"
GEOGRAPHY = f"{ROUTE}\t\t\t\t\nTIMING POINT\tDOWN\tUP\tCODE\tNOTES\n"


def table(heading, *rows):
    """Each row has bars between its cells."""
    quoted = ("\t".join(f'"{cell}"' if "\n" in cell else cell for cell in row.split("|")) for row in rows)
    return heading + "".join(f"{row}\n" for row in quoted)


def reading(content, rules=None, settled=None):
    content = content if isinstance(content, bytes) else content.encode()
    return read(rows_of(content)[0], rules or Rules(), settled)


def brief(outcome):
    """A row's values, as "down ML 2½ stopping", with a question mark on one that gives warnings only."""
    if outcome.problem:
        return "review"

    def words(value):
        figure = f"AB+{value['value']}" if value["block"] else value["value"]
        if value["doubt"]:
            figure += "?"
        parts = [value["direction"], value["line"], figure, value["following"]]
        return " ".join(filter(None, parts if value["value"] else [value["kind"], value["working"]]))

    return "; ".join(map(words, outcome.values))


def briefs(content):
    return [brief(outcome) for outcome in reading(content).outcomes]
