"""What the checks say of the train in the editor, and its graph."""

from dataclasses import dataclass, replace

from foundation import current_time
from planning.checks.deeming import Deeming
from planning.checks.findings import Report
from planning.checks.summary import verdict
from planning.drafting.leg_times import srt_sources
from planning.graph import TrainGraph, train_graph
from planning.trains.slot_changes import AMEND
from proposals.editor.updating import Editor
from proposals.tovr.faults import bars_to_sending
from proposals.tovr.response_clock import is_too_soon_to_deem
from proposals.validation.deeming import judged
from proposals.validation.schedules import check_slot_changes
from rulebook import timetables
from rulebook.restrictions import possessions_between

# Trains that are this far from the one being edited still show on its graph.
_SECONDS_AROUND = 20 * 60


@dataclass(frozen=True)
class Preview:
    report: Report
    deeming: Deeming
    # What must be given or changed before it can be submitted.
    lacks: list[str]
    cautions: list[str]
    graph: TrainGraph | None

    @classmethod
    def of(cls, editor: Editor) -> "Preview":
        rules = editor.surroundings.rules
        network = editor.network
        # The checks and the graph tell trains apart by their uids, and a new train has none yet.
        changes = [
            replace(change, schedule=replace(change.schedule, uid=change.schedule.uid or f"new {number}"))
            for number, change in enumerate(editor.changes, 1)
        ]
        trains = [change.schedule for change in changes]
        report = check_slot_changes(changes, network, rules)
        neighbours = timetables.slots_near(trains[:1], rules, network, slack=_SECONDS_AROUND)
        too_soon = is_too_soon_to_deem(network, current_time.now(), changes[0].first_departure())
        bars = [too_soon] if too_soon else []
        bars += judged(report, network).reasons
        return cls(
            report=report,
            deeming=Deeming(tuple(bars)),
            lacks=list(bars_to_sending(editor.changes[:1], network, current_time.now())),
            cautions=_cautions(editor),
            graph=train_graph(
                rules,
                {},
                trains,
                neighbours,
                findings=report.findings,
                bold_means="This train",
                possessions=possessions_between,
            ),
        )

    @property
    def headline(self) -> str:
        if self.lacks:
            return f"{verdict(self.report)} It cannot be submitted yet."
        if self.deeming.would_accept:
            return f"{verdict(self.report)} With no answer in time, it would be deemed accepted."
        return f"{verdict(self.report)} It would not be deemed accepted."

    @property
    def tone(self) -> str:
        if self.report.count("error"):
            return "error"
        return "agree" if self.deeming.would_accept and not self.lacks else "warning"


def _cautions(editor: Editor) -> list[str]:
    draft = editor.draft
    cautions = []
    if sources := srt_sources(draft.train, editor.surroundings.rules):
        cautions.append(f"Its SRTs are from: {'; '.join(sources)}.")
    if draft.reference:
        cautions.append(f"The other trains of {draft.reference} are checked with this one when you save it.")
    if draft.action == AMEND:
        held = timetables.slots_by_uid(editor.network, editor.changes[:1])[draft.train.uid]
        timings = {slot.points for slot in held if slot.dates & draft.train.dates}
        if len(timings) > 1:
            cautions.append(f"It has {len(timings)} different schedules on those dates. This one replaces them all.")
    return cautions
