"""A program may register a plain `Procedure`, which has no model. Shared code then has only its content to go by."""

from dataclasses import dataclass
from datetime import date, datetime

from consultations.models import Case
from planning.calculators.working import Working
from planning.impact.restrictions import Restriction
from planning.rules.changes import Change
from planning.trains.schedule import Schedule
from proposals.calculators import evidence
from proposals.models import SlotRequest
from proposals.rule_changes.changes import of_content


@dataclass(frozen=True)
class Unmodelled:
    """Answers the questions of `Proposal` from the keys that the shared fields clean to. No kind in `KINDS` uses it."""

    case: Case

    def changes(self) -> list[Change]:
        return of_content(self.case.content)

    def workings(self) -> list[Working]:
        return evidence.workings_of(self.case.content)

    def restrictions(self) -> list[Restriction]:
        return [
            Restriction(
                place=item["place"],
                starts=datetime.fromisoformat(item["starts"]),
                ends=datetime.fromisoformat(item["ends"]),
                nature=item.get("restriction", Restriction.nature),
            )
            for item in self.case.content.get("items", ())
            if item.get("operation") != "delete"
        ]

    def planned_start(self) -> date | None:
        planned = self.case.content.get("implementation_date") or self.case.content.get("change_date")
        return date.fromisoformat(planned) if planned else None

    def tiplocs(self) -> set[str]:
        named = {row.get(end) for row in self._rows() for end in ("origin", "destination")}
        timed = {point.location for train in self._trains() for point in train.points}
        return {tiploc for tiploc in named | timed if tiploc}

    def places_in_words(self) -> list[str]:
        return [row["place"] for row in self._rows() if row.get("place")]

    def headcodes(self) -> set[str]:
        return {
            name for train in self._trains() for name in (train.train, train.uid, *map(train.headcode_at, train.points))
        }

    def _rows(self) -> list[dict[str, str]]:
        return [*self.case.content.get("items", ()), *self.case.content.get("changes", ())]

    def _trains(self) -> list[Schedule]:
        if "slots" not in self.case.content:
            return []
        return [change.schedule for change in SlotRequest.of(self.case).requested]
