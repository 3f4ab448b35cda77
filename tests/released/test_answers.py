"""On the released data, today's code answers as the released code did, and takes every open case to the same end."""

from base64 import b64encode
from collections.abc import Iterator

import pytest
from django.db import transaction

from consultations.engine.sweep import sweep
from consultations.mail import outbox
from consultations.models import Case
from proposals.validation import runs
from rulebook.imports import queue as imports
from tests.proposals import snapshots
from tests.released.calls import answer_of, send, standing
from tests.released.records import RECORDED, recorded
from tpr_workflow.operations.backup.restoring import broken_chains

ANSWERS = recorded("answers.json.gz")
ENDINGS = recorded("endings.json.gz")
# Sentences for people, which may be reworded.
PROSE = ("summary", "silence", "working")
# What a user may do now, to which a later release may add.
OFFERS = ("actions", "recordable_actions", "side_actions")
# Events that a later release may add. It repeats the checks of an open case, and deadlines are compared by themselves.
ADDED_EVENTS = ("validated", "chased", "register_changed", "register_warned", "deadline_set", "deadline_moved")
ADDED_CLOCKS = ("choose", "await_choice", "resubmit")
# An appeal sets aside their rejection. The released code closed them, and now the manager must decide again.
SENT_BACK = {"TOVR-2026-0010", "CS-2026-0009"}


def answer_to(call):
    with transaction.atomic():
        answer = answer_of(send(call))
        transaction.set_rollback(True)
    return answer


def fields(value, path="") -> Iterator[tuple[str, str]]:
    """The path and the type of everything in it. The items of a list share one path."""
    if value is not None:
        yield path, "number" if type(value) in (int, float) else type(value).__name__
    if isinstance(value, dict):
        for name, inner in value.items():
            yield f"{path}.{name}", "present"
            yield from fields(inner, f"{path}.{name}")
    elif isinstance(value, list):
        for inner in value:
            yield from fields(inner, f"{path}[]")


def differences(released, current, path="") -> Iterator[str]:
    """An object may have gained fields."""
    field = path.rpartition(".")[2]
    if field in PROSE and type(current) is type(released) and bool(current) == bool(released):
        return
    if field in OFFERS and set(released) <= set(current):
        return
    if isinstance(released, dict) and isinstance(current, dict):
        for name, value in released.items():
            yield from differences(value, current.get(name, ...), f"{path}.{name}")
    elif isinstance(released, list) and isinstance(current, list) and len(released) == len(current):
        for number, pair in enumerate(zip(released, current, strict=True)):
            yield from differences(*pair, f"{path}[{number}]")
    elif released != current:
        yield f"{path} was {released!r}, and is {current!r}"


@pytest.mark.tour
def test_every_released_route_answers_with_its_released_status_and_fields(upgraded):
    wrong = []
    for call in ANSWERS["routes"]:
        where = f"{call['method']} {call['path']}"
        released = call["answer"]
        current = answer_to(call)
        if (current["status"], current["type"]) != (released["status"], released["type"]):
            wrong.append(f"{where} gave {released['status']} {released['type']}, and gives {current}")
        elif released["type"] == "text/csv":
            if not set(released["body"]["columns"]) <= set(current["body"]["columns"]):
                wrong.append(f"{where} has lost a column")
        elif lost := set(fields(released)) - set(fields(current)):
            wrong.append(f"{where} has lost {sorted(lost)}")
    assert len(ANSWERS["routes"]) > 150
    assert not wrong, "\n".join(wrong)


def test_every_released_case_and_event_reads_as_it_did(upgraded):
    wrong = [
        f"{call['path']} {difference}"
        for call in ANSWERS["cases"]
        for difference in differences(call["answer"], answer_to(call))
    ]
    assert len(ANSWERS["cases"]) == 2 * Case.objects.count()
    assert not wrong, "\n".join(wrong)


def test_the_released_rules_spreadsheet_is_read_as_the_same_values(upgraded):
    (call,) = (
        call for call in ANSWERS["routes"] if (call["method"], call["path"]) == ("POST", "/api/v1/rule-imports/")
    )
    assert call["files"]["file"][1] == b64encode((RECORDED / "rules.xlsx").read_bytes()).decode()
    released = call["answer"]["body"]["reading"]
    assert len(released["rules"]) == 7
    assert list(differences(released, answer_to(call)["body"]["reading"])) == []


@pytest.mark.tour
def test_the_page_of_every_released_case_opens(upgraded):
    browsers = {code: upgraded.pages(code) for code in Case.objects.values_list("proposer", flat=True).distinct()}
    for case in Case.objects.all():
        assert case.title in browsers[case.proposer_id].get(case.get_absolute_url()).text


def do_background_work():
    """All but assessments of impact and searches for paths, which are slow and only advise."""
    assert sweep().failed == 0
    while imports.run_next() or runs.run_next() or runs.queue_stale():
        pass
    outbox.send_pending()


def comparable(case, end):
    """Leaves out what has been added since: reminders, the register, and the rights of those not consulted."""
    parties = {case.proposer_id, *case.consultees.values_list("organisation", flat=True)}
    is_open_to_all = case.procedure.is_open_to_all
    deadlines = []
    for deadline in end["deadlines"]:
        name, holder, *_ = deadline.split()
        is_an_outsiders = name == "appeals_close" or (name == "appeal" and holder not in parties)
        if name not in ADDED_CLOCKS and not (is_open_to_all and is_an_outsiders):
            deadlines.append(deadline)
    left_out = (*ADDED_EVENTS, "appeals_closed") if is_open_to_all else ADDED_EVENTS
    return end | {"events": [code for code in end["events"] if code not in left_out], "deadlines": deadlines}


@pytest.mark.slow
def test_every_open_case_runs_on_to_the_end_that_the_released_code_gave_it(upgraded):
    for moves in ENDINGS["rounds"]:
        upgraded.traveller.move_to(moves["at"])
        do_background_work()
        for call in moves["calls"]:
            response = send(call)
            assert response.status_code == 200, (call["path"], response.json())
    ends = standing()
    assert {reference for reference, end in ends.items() if end["stage"] not in ("closed", "withdrawn")} == SENT_BACK
    assert {ends[reference]["stage"] for reference in SENT_BACK} == {"redeciding"}
    assert set(ends) == set(ENDINGS["standing"])
    wrong = [
        difference
        for case in Case.objects.exclude(reference__in=SENT_BACK)
        for difference in differences(
            comparable(case, ENDINGS["standing"][case.reference]), comparable(case, ends[case.reference]), str(case)
        )
    ]
    assert not wrong, "\n".join(wrong)
    assert broken_chains() == []
    snapshots.check_every_case()
