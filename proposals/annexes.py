"""What the findings, the trains and the impact assessments add to a case's bundle."""

from typing import Any

from consultations.bundle.contents import Block, Section
from consultations.record.visibility import Access
from consultations.record.wording import Row
from planning.formats.csv_export import write_schedules
from planning.phrases import counted, show_instant
from planning.trains.slot_changes import REMOVE
from proposals.impact import views as impact_views
from proposals.models import Assessment, SlotRequest, ValidationRun
from proposals.validation import runs
from proposals.validation.views import findings_table

MOST_PROBLEMS = 200


def findings(access: Access) -> Section | None:
    run = runs.latest_for(access)
    if run is None or (run.state == ValidationRun.State.DONE and not run.parts):
        return None
    if run.state != ValidationRun.State.DONE or not run.finished_at:
        return Section("Findings", [Block(note=f"{run.get_state_display()}. Nothing has been found compliant.")])
    stale = " The rules or the timetable have changed since." if runs.is_stale(run) else ""
    blocks = [Block(note=f"Checked {show_instant(run.finished_at)}.{stale} findings.csv has every finding.")]
    blocks += [Block(part["title"], part["verdict"], _rows_of_part(part)) for part in run.parts]
    return Section("Findings", blocks, {"findings.csv": findings_table(run.findings)})


def _rows_of_part(part: dict[str, Any]) -> list[Row]:
    rows = []
    for problem in part["problems"][:MOST_PROBLEMS]:
        label = f"{problem['severity'].capitalize()}, {problem['clause']} ({counted(problem['count'], 'finding')})"
        rows.append(Row(label, "\n".join(problem["examples"])))
    left_out = len(part["problems"]) - MOST_PROBLEMS
    rows.append(Row("And", f"{counted(left_out, 'more problem')}, in findings.csv." if left_out > 0 else ""))
    rows.append(Row("Not checked", "\n".join(item["reason"] for item in part["not_checked"])))
    return rows


def trains(access: Access) -> Section | None:
    request = SlotRequest.of(access.case)
    sides = {"requested": request.requested, "granted": request.granted}
    files = {
        f"trains-{side}.csv": write_schedules(change.schedule for change in changes if change.action != REMOVE)
        for side, changes in sides.items()
        if changes
    }
    return Section("Trains", [Block(note=f"Their times are in {' and '.join(files)}.")], files) if files else None


def impact(access: Access) -> Section | None:
    assessments = impact_views.visible(access)
    if not assessments:
        return None
    blocks = [_block_of_assessment(assessment) for assessment in assessments]
    return Section("Impact", blocks, {"impact.csv": impact_views.impact_table(assessments)})


def _block_of_assessment(assessment: Assessment) -> Block:
    found = assessment.impact
    if found is None:
        return Block(str(assessment), "It has not been assessed.")
    rows = [Row("Effect", found.totals()), Row("Not checked", "\n".join(found.not_checked))]
    return Block(str(assessment), found.basis, rows)


ANNEXES = (findings, trains, impact)
