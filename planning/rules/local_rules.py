"""Whether a place's exceptions to the standard values are loaded."""

from planning.rules.book import Rules


def has_local_rules(rules: Rules, tiploc: str) -> bool:
    """A place's entry stands under one of its routes. For each, the row with the longest route code holds."""
    rows = sorted(rules.at("local_rules", ""), key=lambda row: -len(row.route))
    routes = rules.geography.routes_at.get(tiploc, ())
    said = rules.at("local_rules", tiploc) or [
        row for route in routes for row in [k for k in rows if route.startswith(k.route)][:1]
    ]
    return not said or any(row["loaded"] for row in said)


def has_local_dwells(rules: Rules, tiploc: str) -> bool:
    """Whether its dwells are loaded, though its other rules may not be."""
    return bool(rules.at("local_dwells", tiploc))
