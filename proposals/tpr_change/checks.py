"""What the validators do with a TPR change proposal or a revision of the Rules."""

from collections.abc import Iterator

from consultations.models import Case
from foundation import current_time
from planning.checks.files import account_for, places_covered
from planning.checks.findings import Report
from planning.checks.proposed_values import check_proposed_values
from planning.dates.working_days import london_date
from planning.formats.timetable_file import read_attachment
from planning.rules import Rules
from proposals.kind import Progress, proposal_of
from proposals.validation.schedules import check_on_network


def check(case: Case, rules: Rules, progress: Progress) -> Iterator[tuple[str, Report]]:
    proposal = proposal_of(case)
    if proposed := proposal.changes():
        progress("Judging the proposed values", 0)
        today = rules.on(london_date(current_time.now()))
        yield "Proposed values", check_proposed_values(proposed, today, case.network.rounding, proposal.workings())
    files = list(case.attachments.filter(in_proposal=True, purpose="schedules"))
    for done, file in enumerate(files):

        def within_file(activity: str, fraction: float, done: int = done, name: str = file.name) -> None:
            progress(f"{name}: {activity}", (done + fraction) / len(files))

        within_file("Reading", 0)
        found = read_attachment(file.read(), rules, places_covered(rules))
        report = check_on_network(found.schedules, case.network, rules, within_file, found.in_place_of)
        account_for(found, report)
        yield file.name, report
