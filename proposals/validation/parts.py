"""One part of a validation run, sorted so that what needs doing is read first."""

from dataclasses import dataclass
from typing import Any

from planning.checks import booked_legs

PROBLEMS_SHOWN = 50
TRAINS_NAMED = 5
_COUNTED = "This network counts a leg that is no quicker than its booked time as checked."
_ALREADY = "The slot that is being amended is the same in this."


@dataclass(frozen=True)
class Unchecked:
    reason: str
    trains: str
    # Why it cannot affect these trains, if it cannot.
    excuse: str


def shown(part: dict[str, Any]) -> dict[str, Any]:
    """A run that an earlier version stored says nothing of what could bite, so all of it is shown as if it could."""
    problems = part["problems"][:PROBLEMS_SHOWN]
    new = [problem for problem in problems if not problem.get("existing")]
    is_judged = "deeming" in part
    unchecked = [_unchecked(item, part) for item in part["not_checked"]]
    return part | {
        "to_mend": [problem for problem in new if not (is_judged and problem["excuse"])],
        "harmless": [problem for problem in new if is_judged and problem["excuse"]],
        "existing": [problem for problem in problems if problem.get("existing")],
        "problems_left_out": len(part["problems"]) - len(problems),
        "could_bite": [item for item in unchecked if not item.excuse],
        "cannot_bite": [item for item in unchecked if item.excuse],
    }


def _unchecked(item: dict[str, Any], part: dict[str, Any]) -> Unchecked:
    excuse = item.get("excuse", "")
    if not excuse and "deeming" in part and item["reason"] not in part["deeming"]["could_bite"]:
        excuse = _COUNTED if item["reason"] == booked_legs.COMPARED else _ALREADY
    trains = ", ".join(item["trains"][:TRAINS_NAMED]) if part["schedules"] != 1 else ""
    if len(item["trains"]) > TRAINS_NAMED:
        trains += f" and {len(item['trains']) - TRAINS_NAMED:,} more"
    return Unchecked(reason=item["reason"], trains=trains, excuse=excuse)
