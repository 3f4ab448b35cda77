"""The rules that the service checks against."""

from planning import packs
from planning.rules import Rules


def rules_in_force() -> Rules:
    """Every network's rules together, because a train is checked wherever it runs."""
    return packs.bundled()


def version_of(rules: Rules) -> str:
    return " ".join(f"{edition.pack}@{edition.digest}" for edition in rules.editions)
