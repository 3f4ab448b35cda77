"""The register of restrictions of use (National 3.4.2). docs/restrictions.md explains it."""

from rulebook.models.restrictions import Origin, Terms
from rulebook.restrictions.entering import Changes, enter, entries_of, withdraw
from rulebook.restrictions.listing import possessions_between

__all__ = ["Changes", "Origin", "Terms", "enter", "entries_of", "possessions_between", "withdraw"]
