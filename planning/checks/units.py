"""The shape of one check. The list in docs/checks.md is made from these."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from planning.checks.findings import Report, Train
from planning.rules import Rules


@dataclass(frozen=True)
class Check:
    """`subject` completes "Checking …".

    `finds` has an entry for each `Finding.rule` that the check can report: what that means, and its clauses.
    """

    subject: str
    run: Callable[[list[Train], Rules, Report], None]
    finds: Mapping[str, tuple[str, str]]
    # Whether the result for one train depends on the others.
    between_trains: bool = False
