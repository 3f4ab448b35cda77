"""The check before a deemed acceptance holds no lock, and holds up nothing that does not depend on it."""

from dataclasses import replace

import pytest
from django.db import connection

from consultations import engine
from consultations.engine.sweep import Swept, sweep
from consultations.models import Case
from consultations.procedure import PROCEDURES
from proposals.tovr import silence
from rulebook import timetables
from tests.payloads import load_timetable
from tests.proposals.test_judging import AFTER, extra_trains, request
from tests.world import at_once, london


def with_answer_clock(monkeypatch, **changes):
    kind = PROCEDURES["tovr"]
    clocks = tuple(replace(clock, **changes) if clock.name == "answer" else clock for clock in kind.clocks)
    monkeypatch.setitem(PROCEDURES, "tovr", replace(kind, clocks=clocks))


@pytest.mark.slow
def test_the_check_is_outside_any_transaction_and_after_the_other_deadlines(committed_world, monkeypatch):
    world = committed_world
    load_timetable()
    case = request(world)
    unrelated = world.consulting("GW")
    load_timetable()
    seen = []
    check = silence.bars_in_a_fresh_check

    def watched(case):
        seen.append((connection.in_atomic_block, world.stage(unrelated)))
        return check(case)

    monkeypatch.setattr(silence, "bars_in_a_fresh_check", watched)
    world.at("2026-10-20 09:00")
    assert sweep() == Swept(cases=2)
    assert (seen, world.stage(case)) == ([(False, "deciding")], "closed")


def test_a_change_that_was_under_way_during_the_check_has_it_made_again(world, monkeypatch):
    load_timetable()
    case = request(world)
    load_timetable()
    check = silence.bars_in_a_fresh_check
    results = []

    def overtaken_once(case):
        results.append(check(case))
        if len(results) == 1:
            load_timetable(every=6)
        return results[-1]

    monkeypatch.setattr(silence, "bars_in_a_fresh_check", overtaken_once)
    world.sweep(AFTER)
    assert ([bool(bars) for bars in results], world.stage(case)) == ([False, True], "submitted")


@pytest.mark.slow
def test_a_response_does_not_wait_for_another_cases_check(world):
    load_timetable()
    case = request(world)
    consulted = world.consulting("GW")
    world.at(AFTER)
    world.act("GW", consulted, "respond", position="agree", work=False)
    assert world.stage(case) == "submitted"


@pytest.mark.slow
def test_a_case_that_cannot_be_settled_is_reported_and_stops_no_other(world, monkeypatch):
    load_timetable()
    bad = request(world)
    good = request(world, "11:00", "9Z02")
    expire = PROCEDURES["tovr"].clock("answer").on_expiry

    def fail_for_one(step, deadline):
        state = expire(step, deadline)
        if step.case == bad:
            raise RuntimeError
        return state

    with_answer_clock(monkeypatch, on_expiry=fail_for_one)
    world.at(AFTER)
    assert sweep() == Swept(cases=1, failed=1)
    assert (world.stage(bad), world.stage(good), extra_trains()) == ("submitted", "closed", ["9Z02"])


@pytest.mark.slow
def test_what_an_expiry_sets_off_is_dated_by_the_deadline_and_recorded_now(world, monkeypatch):
    load_timetable()
    case = request(world)
    world.at("2026-10-08 09:00")
    other = request(world, "11:00", "9Z02")

    def set_off_another(step, deadline):
        if step.case == case:
            engine.set_off(other, "pause_for_srts")
        return deadline.State.EXPIRED

    paused = replace(PROCEDURES["tovr"].action("pause_for_srts"), effect=lambda step: None)
    actions = tuple(paused if action.name == paused.name else action for action in PROCEDURES["tovr"].actions)
    monkeypatch.setitem(PROCEDURES, "tovr", replace(PROCEDURES["tovr"], actions=actions))
    with_answer_clock(monkeypatch, on_expiry=set_off_another)
    world.at("2026-10-30 09:00")
    engine.settle_in_order()
    event = other.events.get(code="deadline_paused")
    assert (event.effective_at, event.recorded_at) == (london("2026-10-12 17:00"), london("2026-10-30 09:00"))


@pytest.mark.slow
def test_sweeps_reads_and_a_decision_at_once_keep_the_order(committed_world):
    world = committed_world
    load_timetable()
    rivals = []
    for number, received in enumerate(("05 09:59", "05 09:58", "05 19:00", "06 04:00"), start=1):
        world.at(f"2026-10-{received}")
        rivals.append(request(world, headcode=f"9Z0{number}"))
    load_timetable()
    version = timetables.version()
    world.at("2026-10-20 09:00")
    results = at_once(
        sweep,
        sweep,
        lambda: engine.settle(rivals[2]),
        lambda: world.api("XR").get(f"/api/v1/cases/{rivals[0]}/").status_code,
        lambda: world.api("RFLI").post(f"/api/v1/cases/{rivals[3]}/actions/decide/", {"outcome": "accept"}).status_code,
    )
    assert (results[0].failed, results[1].failed, results[2].stage, *results[3:]) == (0, 0, "submitted", 200, 409)
    # The second was received a minute before the first.
    assert (extra_trains(), timetables.version()) == (["9Z02"], version + 1)
    assert Case.objects.filter(events__code="overdue").count() == 3
