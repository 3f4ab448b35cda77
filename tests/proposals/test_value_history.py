"""A value's page lists every proposal that ever touched it, as far as the reader may see."""

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from participants.models import Organisation
from proposals.rule_changes.history import proposals_on
from rulebook.rules import rules_in_force
from tests import payloads
from tests.payloads import CRITERIA, headway, new_srt, tovr, train, value_change

ASKS_FOR_THREE = "Version 1 asks for 3 min in place of 2 min"


def headway_at(origin="PADTLL", destination="BONDST"):
    """The headway that the bundled rules give a train between these places."""
    rules = rules_in_force()
    order = rules.geography.order["XR001"]
    direction = "down" if order[origin] < order[destination] else "up"
    (rule,) = [
        rule
        for rule in rules.of_kind("headway")
        if (rule.route, rule.direction, rule.case, rule["following"]) == ("XR001", direction, "", "")
        and {origin, destination} <= set(rules.geography.between(rule.route, rule.at, rule.to))
    ]
    return rule


def history(code, rule=None):
    proposals = proposals_on(rule or headway_at(), Organisation.objects.get(code=code))
    return {case.reference: [happening.words for happening in happenings] for case, happenings in proposals}


def propose(world, *changes, **more):
    return world.propose(**value_change(*(changes or [headway()])) | more)


def consult(world, case):
    return world.notify(case, "GW", "FL", who="RFLI")


def decide(world, case, **data):
    world.sweep("2026-10-20 09:00")
    return world.decide(case, who="RFLI", **data)


def counter(world, case, code, minutes, **more):
    return world.act(code, case, "respond", position="counter_proposal", reasons="Less.", values={"1": minutes}, **more)


def appeal(world, case, **determination):
    world.act("XR", case, "appeal", grounds="Wrong.")
    return world.act(
        "RFLI", case, "record_appeal_outcome", appellant="XR", outcome="upheld", details="So.", **determination
    )


def test_a_draft_is_listed_for_its_proposer_alone_and_only_as_it_stands(world):
    draft = propose(world, headway(""), draft=True)
    assert history("XR") == {draft.reference: ["The draft has no new value for it yet"]}

    world.act("XR", draft, "edit", **value_change(headway("3½")), reasons="Logs.")

    assert history("XR") == {draft.reference: ["The draft asks for 3½ min in place of 2 min"]}
    assert history("RFLI") == history("GW") == {}

    world.act("XR", draft, "withdraw")
    assert history("RFLI") == {}


def test_what_a_draft_asked_is_not_shown_once_it_is_submitted_without_that(world):
    draft = propose(world, draft=True)
    elsewhere = value_change(headway(origin="BONDST", destination="PADTLL"))
    world.act("XR", draft, "submit", **elsewhere, reasons="Logs.")

    assert history("XR") == history("RFLI") == {}
    assert history("RFLI", headway_at("BONDST", "PADTLL")) == {draft.reference: [ASKS_FOR_THREE]}


def test_a_case_is_listed_for_a_consultee_only_once_it_is_notified(world):
    case = propose(world)
    assert history("XR") == history("RFLI") == {case.reference: [ASKS_FOR_THREE]}
    assert history("GW") == history("NR") == {}

    consult(world, case)
    assert history("GW") == {case.reference: [ASKS_FOR_THREE]}
    assert history("HX") == history("NR") == {}


def test_every_version_is_listed_with_the_revision_that_left_the_value_out(world):
    case = propose(world)
    world.at("2026-10-06 10:00")
    world.act("XR", case, "revise", **value_change(headway("2½")), reasons="Logs.", what_changed="Less.")
    world.at("2026-10-07 10:00")
    elsewhere = value_change(headway(origin="BONDST", destination="PADTLL"))
    world.act("XR", case, "revise", **elsewhere, reasons="Logs.", what_changed="The other way.")

    assert history("RFLI")[case.reference] == [
        ASKS_FOR_THREE,
        "Version 2 asks for 2½ min in place of 2 min",
        "A revision leaves this value out",
    ]


def test_a_counter_proposal_is_seen_by_others_after_the_decision_unless_it_is_confidential(world):
    case = consult(world, propose(world))
    counter(world, case, "GW", "1½")
    counter(world, case, "FL", "2½", confidential=True)
    names = dict(Organisation.objects.values_list("code", "name"))
    open_counter = f"{names['GW']} proposes 1½ min instead"
    confidential_counter = f"{names['FL']} proposes 2½ min instead"

    assert history("XR")[case.reference] == [ASKS_FOR_THREE]
    assert history("GW")[case.reference] == [ASKS_FOR_THREE, open_counter]
    assert history("RFLI")[case.reference] == [ASKS_FOR_THREE, open_counter, confidential_counter]

    answers = {"GW": "Agreed.", "FL": "Too long."}
    decide(world, case, outcome="modify", values={"1": "1½"}, answers=answers)
    adopted = "The decision adopts 1½ min from Tue 17 Nov 2026"
    assert history("XR")[case.reference] == [ASKS_FOR_THREE, open_counter, adopted]
    assert history("FL")[case.reference] == [ASKS_FOR_THREE, open_counter, confidential_counter, adopted]


@pytest.mark.parametrize(
    ("determination", "words"),
    [
        ({"effect": "set_aside"}, "An appeal takes it out of the rules"),
        ({"effect": "varied", "struck_out": ["1"]}, "An appeal takes it out of the rules"),
        ({"effect": "varied", "values": {"1": "2½"}}, "After an appeal, the rules hold 2½ min from Tue 17 Nov 2026"),
    ],
)
def test_an_appeal_that_changes_the_value_is_listed_after_the_decision(world, determination, words):
    case = decide(world, consult(world, propose(world)))
    appeal(world, case, **determination)

    assert history("XR")[case.reference] == [ASKS_FOR_THREE, "The decision adopts 3 min", words]


def test_rejected_and_withdrawn_proposals_are_listed_with_the_latest_first(world):
    withdrawn = world.act("XR", propose(world), "withdraw")
    rejected = decide(world, consult(world, propose(world)), outcome="reject")

    assert list(history("XR").items()) == [
        (rejected.reference, [ASKS_FOR_THREE, "The decision rejects it"]),
        (withdrawn.reference, [ASKS_FOR_THREE]),
    ]


def test_an_item_that_a_revision_of_the_rules_rejects_is_listed_as_rejected(world):
    changes = [headway(), headway(origin="BONDST", destination="PADTLL")]
    case = world.open("RFLI", "rules_revision", **payloads.revision("2027-12-12", network="ccos", changes=changes))
    consult(world, case)
    for code in ("GW", "FL"):
        world.act(code, case, "respond", position="agree")
    world.act("RFLI", case, "decide", rejected=["1"], reasons="So.", **CRITERIA)

    assert history("GW")[case.reference] == [ASKS_FOR_THREE, "The decision rejects it"]
    adopted = "The decision adopts 3 min from Sun 12 Dec 2027"
    assert history("GW", headway_at("BONDST", "PADTLL"))[case.reference] == [ASKS_FOR_THREE, adopted]


def test_a_new_srt_lists_the_case_that_agreed_it_and_not_the_request_that_needed_it(world):
    payloads.load_timetable(every=96)
    request = tovr(train(day="2026-12-10", timing_load="387"), proposed_srts=[new_srt()], source_data="A model.")
    case = world.open("GW", "tovr", **request).children.get()
    world.act("RFLI", case, "assure", passed=True, consultees=["XR"])
    world.act("XR", case, "respond", position="agree")
    world.act("RFLI", case, "decide", outcome="accept", reasons="Sound.", **CRITERIA)
    world.act("RFLI", case, "inform")
    (agreed,) = [rule for rule in rules_in_force().values if rule.case == case.reference]

    assert history("GW", agreed) == {
        case.reference: [
            "Version 1 asks for 2½ min as a new value",
            "The decision adopts 2½ min from Mon 5 Oct 2026",
        ]
    }


def test_the_queries_do_not_grow_with_the_number_of_proposals(world):
    def count_queries():
        with CaptureQueriesContext(connection) as queries:
            found = history("RFLI")
        return len(found), len(queries)

    propose(world, work=False)
    _, for_one = count_queries()
    for _ in range(4):
        propose(world, work=False)

    assert count_queries() == (5, for_one)


def test_the_page_shows_a_proposal_with_its_proposer_stage_and_date_and_keeps_its_title_as_text(world):
    case = propose(world, title="<b>Longer</b>")
    address = f"/rules/value/{headway_at().id}/"

    page = " ".join(world.pages("RFLI").get(address).text.split())
    assert f'<a href="/cases/{case.reference}/">{case.reference}: &lt;b&gt;Longer&lt;/b&gt;</a>' in page
    for words in (f"Proposed by {case.proposer}", ASKS_FOR_THREE, case.stage_label, "Since Mon 5 Oct 2026"):
        assert words in page

    outsider = world.pages("GW").get(address).text
    assert case.reference not in outsider
    assert "No proposal that your organisation may see" in outsider
