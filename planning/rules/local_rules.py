"""What the loaded rules say of a place's own values."""

from planning.rules.book import Rules
from planning.rules.rule import Rule


def has_local_rules(rules: Rules, tiploc: str) -> bool:
    """Whether the place's exceptions to the standard values are loaded. They are, unless a row says otherwise."""
    rows = rules.at("local_rules", tiploc) or _rows_of_its_routes(rules, tiploc)
    # The Rules print a place's entry under just one of its routes, so it is enough that one is loaded.
    return not rows or any(row["loaded"] for row in rows)


def _rows_of_its_routes(rules: Rules, tiploc: str) -> list[Rule]:
    """For each route through the place, the row that gives most of that route's code."""
    rows = []
    for route in rules.geography.routes_at.get(tiploc, ()):
        if covering := [row for row in rules.at("local_rules", "") if route.startswith(row.route)]:
            rows.append(max(covering, key=lambda row: len(row.route)))
    return rows


def has_local_dwells(rules: Rules, tiploc: str) -> bool:
    """Whether its dwells are loaded, though its other rules may not be."""
    return bool(rules.at("local_dwells", tiploc))


def has_unnumbered_platforms(rules: Rules, tiploc: str) -> bool:
    """Whether the table of lengths knows the platforms there only as Down and Up."""
    platforms = rules.at("platform_length", tiploc)
    return bool(platforms) and not any(platform["platform"] for platform in platforms)
