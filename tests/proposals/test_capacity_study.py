"""National 7."""

from datetime import date, timedelta

import pytest

from consultations.refusals import Invalid, OutOfRole, OutOfTurn
from tests.payloads import study

QUOTE = {"category": "3", "terms": "One planner.", "starts": "2027-01-11", "delivery": "2027-02-08"}


def quoted(world, **more):
    return world.act("NR", world.open("FL", "capacity_study", **study()), "quote", **QUOTE | more)


def test_from_remit_to_review_across_christmas(world):
    world.at("2026-12-21 10:00")
    case = world.open("FL", "capacity_study", **study())
    world.act("NR", case, "challenge", severity="2", reasons="The diversion is a regular one.")
    assert world.act("FL", case, "answer_challenge", agree=True).facts["severity"] == "2"
    world.mailed()
    world.act("NR", case, "quote", **QUOTE)
    assert (world.due(case, "take_up"), world.mailed()) == ("2026-12-30 17:00 GMT", {"FL", "NR"})
    assert world.due(world.act("FL", case, "take_up"), "deliver") == "2027-02-08 17:00 GMT"
    assert world.act("NR", case, "start_study").stage == "study"

    for agree, due in ((False, "2027-02-08 17:00 GMT"), (True, "2027-03-30 17:00 BST")):
        world.act("NR", case, "propose_extension", delivery="2027-03-26", reasons="More data.")  # Good Friday
        assert ["Answer the proposed" in world.pages(who).get("/").text for who in ("FL", "NR")] == [True, False]
        with pytest.raises(OutOfRole, match="the other party"):
            world.act("NR", case, "answer_extension", agree=True)
        assert world.due(world.act("FL", case, "answer_extension", agree=agree, reasons="Noted."), "deliver") == due

    world.act("NR", case, "finish_study")
    world.sweep("2027-03-31 09:00")
    assert "Overdue" in world.mail("NR")[-1].subject
    world.act("NR", case, "deliver", summary="Two paths an hour.")
    assert world.act("FL", case, "return_report", reasons="Add Sunday's diagram.").stage == "report"
    world.act("NR", case, "deliver", summary="Added.")
    case = world.act("FL", case, "accept_report")
    assert (case.stage, case.outcome, world.deadline(case, "deliver").state) == ("closed", "completed", "met_late")


@pytest.mark.parametrize(("category", "weeks"), list(zip("1234567", (2, 1, 4, 6, 8, 10, 20), strict=True)))
def test_the_category_sets_the_least_duration(world, category, weeks):
    earliest = date(2027, 1, 11) + timedelta(weeks=weeks)
    with pytest.raises(Invalid, match="takes at least"):
        quoted(world, category=category, delivery=earliest - timedelta(1))
    assert quoted(world, category=category, delivery=earliest).stage == "quoted"


def test_a_quote_lapses_after_five_working_days_unless_a_letter_came_in_time(world):
    case = quoted(world)
    world.at("2026-10-12 17:00")
    with pytest.raises(OutOfTurn):
        world.act("FL", case, "take_up")
    assert (world.stage(case), case.outcome) == ("closed", "lapsed")
    assert world.act("NR", case, "take_up", receipt=world.receipt("FL", "2026-10-12 11:00")).stage == "data"


def test_a_quote_that_never_arrived_does_not_lapse(world):
    case = quoted(world, work=False)
    world.sweep("2026-10-13 09:00")
    assert world.stage(case) == "remit"


def test_a_refusal_can_be_appealed(world):
    case = world.act("NR", world.open("FL", "capacity_study", **study()), "refuse", reasons="Too little data.")
    assert world.act("FL", case, "appeal", grounds="It was all sent.").stage == "appealed"
