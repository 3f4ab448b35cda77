"""What the working timetable books over the legs that lack an SRT, as evidence for those who must agree one."""

from typing import Any

from consultations.record.visibility import Access
from consultations.record.wording import Row
from planning.rules import Rules
from planning.rules.loads import Traction
from planning.trains.booked_times import like_tractions
from proposals.models import NewSrts
from proposals.new_srts import missing
from rulebook import timetables
from rulebook.rules import rules_in_force

_MOST_LOADS = 6


def panel(access: Access) -> dict[str, Any]:
    rules = timetables.with_timetable(rules_in_force())
    rows = [Row(missing.in_words([leg]), _booked(leg, rules)) for leg in NewSrts.of(access.case).missing()]
    return {"heading": "Times booked in the working timetable, which are not SRTs", "rows": rows}


def _booked(leg: missing.Missing, rules: Rules) -> str:
    """Net of allowances, for the same stops. The timing load that is asked for comes first."""
    times = rules.booked.usual_times(leg["origin"], leg["destination"]) if rules.booked else {}
    by_load = {traction: time for (pattern, traction), time in times.items() if pattern == leg["pattern"]}
    alike = like_tractions(Traction(leg["timing_load"]), by_load)
    loads = sorted(by_load, key=lambda traction: (traction not in alike, -by_load[traction].trains))
    lines = []
    for traction in loads[:_MOST_LOADS]:
        which = "This timing load" if traction in alike else "Timing load"
        lines.append(f"{which} ({traction}): {by_load[traction]}.")
    return "\n".join(lines) or "No train is booked over this link with these stops."


PANEL = ("cases/panel.html", panel)
