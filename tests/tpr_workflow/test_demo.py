import pytest
from django.db import transaction
from django.test import Client

from consultations.cases.reading import Reading
from consultations.models import Case, Consultee, Deadline, Mail
from consultations.procedure import PROCEDURES, Party
from consultations.record.step import chain_fault
from consultations.record.visibility import visible_cases
from participants.models import User
from planning.audit.bundle import verify
from planning.pathing import WayOut
from planning.trains.slot_changes import ADD, AMEND, REMOVE
from proposals.models import SlotRequest
from proposals.paths import searches
from proposals.validation import runs
from rulebook.models import RegisterEntry
from tests.proposals import snapshots
from tests.world import london, upload
from tpr_workflow.demo import build, people

CHRISTMAS_EVENING = "2026-12-25 17:30"
NIGHT_AFTER_EASTER = "2027-03-30 00:30"
TIMETABLE_CHANGE = "2027-05-16 09:00"
BEFORE_RELEASE = (pytest.mark.slow, pytest.mark.before_release)


@pytest.mark.parametrize(
    "today",
    [CHRISTMAS_EVENING, *(pytest.param(day, marks=BEFORE_RELEASE) for day in (NIGHT_AFTER_EASTER, TIMETABLE_CHANGE))],
)
@pytest.mark.tour
def test_on_any_day_the_demo_has_a_case_at_every_stage(db, traveller, settings, today):
    settings.DEMO = True
    traveller.move_to(london(today))
    build.build("password")
    stages = set(Case.objects.filter(kind="tpr_change").values_list("stage", flat=True))
    assert stages == {stage.name for stage in PROCEDURES["tpr_change"].stages}
    assert set(Case.objects.values_list("kind", flat=True)) == set(PROCEDURES)
    assert Consultee.objects.filter(position="deemed_agreed", case__stage="deciding").exists()
    assert Deadline.objects.filter(state="overdue").exists()
    assert {chain_fault(case) for case in Case.objects.all()} == {None}
    snapshots.check_every_case()
    assert set(Mail.objects.values_list("state", flat=True)) == {"kept"}
    assert not Mail.objects.filter(created_at__gt=london(today)).exists()
    network_rail_has_a_request_at_every_stage()
    the_impact_of_a_headway_and_of_a_psn_names_trains()
    a_possession_is_in_the_register_and_on_the_graph()
    the_first_two_sign_ins_have_work_to_do()


def network_rail_has_a_request_at_every_stage():
    requests = Case.objects.filter(kind="tovr", network="nr")
    assert {case.stage for case in requests} == {stage.name for stage in PROCEDURES["tovr"].stages}
    assert {case.outcome for case in requests} == {"", "accept", "modify", "reject", "deemed_accepted"}
    granted = [change for case in requests for change in SlotRequest.of(case).granted]
    assert {change.action for change in granted} == {ADD, AMEND, REMOVE}

    deemed = requests.get(outcome="deemed_accepted")
    assert deemed.decided_at == deemed.deadlines.get(name="answer").due_at

    unanswered = requests.filter(stage="submitted")
    (in_conflict,) = [case for case in unanswered if runs.latest(case).findings]
    assert len(unanswered) == 4
    assert WayOut.unpack(searches.current(in_conflict).result[0]).paths


def the_impact_of_a_headway_and_of_a_psn_names_trains():
    headway = Case.objects.get(network="nr", title__startswith="Longer headway")
    psn = Case.objects.get(kind="psn_amendment")
    for case, operators in ((headway, {"GW", "HX"}), (psn, {"GW", "XR", "FL"})):
        impact = case.assessments.get().impact
        assert set(impact.operators) == operators
        assert impact.not_checked == []


def a_possession_is_in_the_register_and_on_the_graph():
    entry = RegisterEntry.objects.in_force().get(origin="case")
    client = Client()
    client.force_login(people.planner("NR"))
    page = client.get(entry.get_absolute_url())
    assert {train.operator for train in page.context["page"] if not train.doubt} == {"GW", "XR"}
    assert entry.reference in client.get(page.context["graph_url"]).text


def the_first_two_sign_ins_have_work_to_do():
    emails = [line.split()[0] for line in people.sign_ins("password")[1:3]]
    assert emails == ["planner@nr.example", "planner@gw.example"]
    tasks = {
        "NR": ["Answer the request", "Relief to Reading in the evening peak"],
        "GW": ["Resubmit with the new SRTs", "Propose SRTs, or ask for them", "Longer headway on the Down Main"],
    }
    for code, expected in tasks.items():
        client = Client()
        client.force_login(people.planner(code))
        page = client.get("/").content.decode()
        assert [words for words in expected if words not in page] == []


@pytest.mark.tour
@pytest.mark.slow
@pytest.mark.before_release
def test_every_page_form_bundle_and_action_of_the_demo_works(db, traveller, settings, tmp_path):
    settings.DEMO = True
    build.build("password")
    opened = 0
    seen = set()
    for user in User.objects.filter(email__startswith="planner"):
        client = Client()
        client.force_login(user)
        paths = [
            "/",
            "/cases/",
            "/cases/new/",
            "/rules/",
            "/rules/editions/",
            "/rules/compare/",
            "/mail/",
            "/example-schedules.csv",
            "/accounts/password/",
        ]
        for case in visible_cases(user.organisation):
            reading = Reading(case, user)
            url = case.get_absolute_url()
            forms = [f"{action.name}/" for action in reading.actions]
            forms += [f"{action.name}/?record" for action in reading.recordable]
            paths += [url, *(f"{url}actions/{form}" for form in forms if (case.kind, case.stage, form) not in seen)]
            seen |= {(case.kind, case.stage, form) for form in forms}
        assert [path for path in paths if client.get(path).status_code != 200] == []
        opened += len(paths)
    assert opened > 100
    for case in {case.kind: case for case in Case.objects.exclude(submitted_at=None)}.values():
        client.force_login(people.planner(case.network.manager_id))
        (tmp_path / "bundle.zip").write_bytes(client.get(f"/cases/{case}/bundle/").getvalue())
        assert verify(tmp_path / "bundle.zip", [case.chain_head]).faults == []
    any_action_sent_at_any_stage_is_done_or_refused_and_never_crashes()


def any_action_sent_at_any_stage_is_done_or_refused_and_never_crashes():
    filled = dict.fromkeys(("reasons", "comments", "delivery", "starts", "until", "report_by"), "2027-03-01")
    seen = set()
    statuses = set()
    for case in Case.objects.all():
        for action in case.procedure.actions:
            consultee = case.consultees.first()
            party = {Party.MANAGER: case.network.manager, Party.CONSULTEE: consultee and consultee.organisation}
            if (case.kind, case.stage, action.name) in seen:
                continue
            seen.add((case.kind, case.stage, action.name))
            client = Client()
            client.force_login(people.planner((party.get(action.by) or case.proposer).pk))
            with transaction.atomic():
                evidence = {"evidence": upload("note.txt", "A note.")}
                statuses.add(client.post(f"/cases/{case}/actions/{action.name}/", filled | evidence).status_code)
                transaction.set_rollback(True)
    assert statuses - {404} == {302, 400, 403, 409}
