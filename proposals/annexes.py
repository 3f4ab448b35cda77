"""What the findings, the trains and the impact assessments add to a case's bundle."""

from consultations.bundle.contents import Block, Section
from consultations.record.visibility import Access
from consultations.record.wording import Row
from planning.formats.csv_export import write_schedules
from planning.phrases import counted, show_instant
from planning.trains.slot_changes import REMOVE
from proposals.impact import views as impact_views
from proposals.models import SlotRequest, ValidationRun
from proposals.validation import runs
from proposals.validation.views import findings_table

MOST_PROBLEMS = 200


def findings(access: Access) -> Section | None:
    run = runs.latest_for(access)
    if run is None or (run.state == ValidationRun.State.DONE and not run.parts):
        return None
    if run.state != ValidationRun.State.DONE or not run.finished_at:
        return Section("Findings", [Block(note=f"{run.get_state_display()}. Nothing has been found compliant.")])
    stale = " The rules or the timetable have changed since." * runs.is_stale(run)
    blocks = [Block(note=f"Checked {show_instant(run.finished_at)}.{stale} findings.csv has every finding.")]
    for part in run.parts:
        rows = [
            Row(
                f"{k['severity'].capitalize()}, {k['clause']} ({counted(k['count'], 'finding')})",
                "\n".join(k["examples"]),
            )
            for k in part["problems"][:MOST_PROBLEMS]
        ]
        more = len(part["problems"]) - MOST_PROBLEMS
        rows.append(Row("And", f"{counted(more, 'more problem')}, in findings.csv." * (more > 0)))
        rows.append(Row("Not checked", "\n".join(item["reason"] for item in part["not_checked"])))
        blocks.append(Block(part["title"], part["verdict"], rows))
    return Section("Findings", blocks, {"findings.csv": findings_table(run.findings)})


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
    blocks = [
        Block(
            str(row),
            row.impact.basis,
            [Row("Effect", row.impact.totals()), Row("Not checked", "\n".join(row.impact.not_checked))],
        )
        if row.impact
        else Block(str(row), "It has not been assessed.")
        for row in assessments
    ]
    return Section("Impact", blocks, {"impact.csv": impact_views.impact_table(assessments)}) if blocks else None


ANNEXES = (findings, trains, impact)
