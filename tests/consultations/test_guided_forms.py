"""Forms mark what is optional, ask only what is relevant, and report every error in one round."""

import re

import pytest
from django.utils.html import strip_tags

from consultations.forms.base import problems_of
from consultations.models import Case
from consultations.refusals import Invalid
from participants.models import Organisation, User
from tests import payloads
from tests.payloads import headway, restriction
from tests.world import DECISION, WORDING

RECEIPT = {"on_behalf_of": "GW", "received_at": "2026-10-05T10:00", "received_by": "post"}


def fields_at_fault(act):
    with pytest.raises(Invalid) as caught:
        act()
    return [problem.field for problem in problems_of(caught.value.form)]


def said(page):
    return " ".join(str(message) for message in page.context["messages"])


def test_a_field_that_only_a_draft_may_leave_out_is_not_marked_optional(world):
    page = world.pages("FL").get("/cases/new/capacity_study/").text
    marked = re.findall(r'>([^<>]+) <span class="optional">', page)
    assert marked == ["Routes affected", "Evidence files"]


def test_without_its_script_a_page_says_when_a_field_applies_and_loses_nothing_typed_there(world):
    pages = world.pages("FL")
    row = {f"items-0-{name}": value for name, value in restriction(operation="add", replaces="The old one").items()}
    data = payloads.eas_change() | row
    del data["items"]

    page = pages.post("/cases/new/eas_change/", data)

    assert '<noscript><div class="hint">Only if “Change” is “Substitute”.</div>' in page.text
    assert [(problem.field, problem.message) for problem in page.context["problems"]] == [
        ("items[0].replaces", "Only if “Change” is “Substitute”. Clear it, or change that answer.")
    ]
    assert 'value="The old one"' in page.text


def test_the_api_still_takes_a_field_that_the_page_would_hide(world):
    items = [restriction(operation="add", replaces="The old one")]
    response = world.api("FL").post("/api/v1/cases/", payloads.eas_change(kind="eas_change", items=items))
    assert response.status_code == 201
    assert Case.objects.get().content["items"][0]["replaces"] == "The old one"


def test_a_choice_that_cannot_be_cleared_is_dropped_where_it_does_not_apply(world):
    margin = {"calculator": "margin", "clear": "73", "route_setting": "9", "approach": "62"}
    row = {f"calculations-0-{name}": value for name, value in margin.items()}
    srt = {"calculations-1-calculator": "srt", "calculations-1-technical": "74", "calculations-1-rounding": "up"}
    assert world.pages("XR").post("/cases/new/tpr_change/", WORDING | row | srt).status_code == 302
    assert "rounding" not in Case.objects.get().content["calculations"][1]


def test_a_bad_row_hides_neither_its_other_faults_nor_those_of_other_rows(world):
    unclear = {"kind": "srt", "origin": "AAA", "destination": "BBB", "pattern": "S-S", "new_minutes": "quick"}
    changes = [unclear, headway("3"), headway("4")]
    proposal = payloads.value_change(*changes, source_data="", tried_first="")
    assert fields_at_fault(lambda: world.propose(**proposal)) == [
        "changes[0].new_minutes",
        "changes[0].technical_seconds",
        "changes[0].timing_load",
        "changes",
        "source_data",
        "tried_first",
    ]


def test_a_variations_week_restrictions_and_periods_are_judged_together(world):
    items = [restriction("2026-12-06", place=""), restriction("2027-01-01")]
    proposal = payloads.variation("2026-12-05", items=items, periods={"respond": "x"})
    with pytest.raises(Invalid) as caught:
        world.open("RFLI", "nr_variation", **proposal)
    problems = [(problem.field, problem.message[:30]) for problem in problems_of(caught.value.form)]
    assert problems == [
        ("__all__", "Restriction 2 is not in the we"),
        ("items[0].place", "This field is required."),
        ("periods.respond", "Enter a whole number."),
        ("periods", "These milestones have passed, "),
    ]


def test_a_period_is_asked_for_up_to_the_last_week_whose_milestone_has_passed(world):
    form = world.pages("RFLI").get("/cases/new/nr_variation/").context["form"]
    # TW-26 of the week from Sat 3 Apr 2027 was Fri 2 Oct 2026, and that of the next is Fri 9 Oct.
    assert str(form.group("periods").shown_for["respond"].last) == "2027-04-09"


def test_a_missing_reason_hides_no_fault_in_a_decision(world):
    payloads.record_psn(world)
    case = world.notify(world.open("NR", "psn_amendment", **payloads.psn_amendment()), "GW")
    world.act("GW", case, "respond", position="agree")
    assert fields_at_fault(lambda: world.decide(case, outcome="modify", reasons="")) == ["outcome", "reasons"]
    modified = [{"change": 7, "place": "Acton"}, {"change": "x"}]
    assert fields_at_fault(lambda: world.decide(case, outcome="modify", reasons="", modified=modified)) == [
        "__all__",
        "modified[1].change",
        "reasons",
    ]


def test_a_calculator_reports_a_figure_that_is_too_long_with_one_that_is_missing(world):
    response = world.api("GW").post("/api/v1/calculators/margin/", {"clear": "7" * 41, "approach": "62"})
    assert list(response.json()["errors"]) == ["clear", "route_setting"]


def test_a_bad_receipt_is_reported_with_the_faults_of_what_was_received(world):
    case = world.consulting("GW")
    data = RECEIPT | {"received_at": "2031-01-01T10:00", "position": "counter_proposal"}
    page = world.pages("NR").post(f"/cases/{case}/actions/respond/?record", data)
    assert [problem.field for problem in page.context["problems"]] == ["received_at", "reasons"]
    assert [code for code, _ in page.context["receipt_form"].fields["on_behalf_of"].choices] == ["", "GW"]

    def errors(who):
        return list(world.api(who).post(f"/api/v1/cases/{case}/actions/respond/", data).json()["errors"])

    assert errors("NR") == ["received_at", "reasons"]
    assert errors("XR") == ["received_at"]


def test_submitting_says_who_has_it_and_by_when_they_must_act(world):
    page = world.pages("XR").post("/cases/new/tpr_change/", WORDING, follow=True)
    assert said(page) == (
        "TPR-2026-0001 is submitted to Network Rail. An email is on its way to Network Rail. "
        "Next for Network Rail: notify those affected, by Mon 19 Oct 2026, 17:00 (10 working days left)."
    )


def test_a_consultee_is_told_nothing_of_the_others(world):
    case = world.consulting("GW", "HX")
    page = world.pages("GW").post(f"/cases/{case}/actions/respond/", {"position": "agree"}, follow=True)
    assert said(page) == (
        "The response is recorded: Great Western Railway agrees. An email is on its way to Network Rail. "
        "You can change it until Mon 19 Oct 2026, 17:00. "
        "Responses close on Mon 19 Oct 2026, 17:00 (10 working days left). "
        "Then for Network Rail: decide, by Mon 26 Oct 2026, 17:00 (15 working days left)."
    )


def test_nobody_is_said_to_be_told_who_could_not_be(world, settings):
    case = world.consulting("GW")
    User.objects.filter(organisation="HX").update(is_active=False)
    Organisation.objects.filter(pk="HX").update(notice_address="")
    settings.EMAIL_HOST = ""
    data = {"consultees": ["HX", "FL"]}
    page = world.pages("NR").post(f"/cases/{case}/actions/add_consultees/", data, follow=True)
    assert (
        "No mail server is set, so the mail to Freightliner is kept in the app. No mail can reach Heathrow Express,"
    ) in said(page)
    page = world.pages("XR").post(f"/cases/{case}/actions/withdraw/", follow=True)
    assert "Heathrow" not in said(page)


def test_a_late_response_recorded_by_the_manager_says_what_it_does_not_change(world):
    case = world.consulting("GW")
    world.sweep("2026-10-21 10:00")
    data = RECEIPT | {"received_at": "2026-10-20T09:00", "position": "agree"}
    page = world.pages("NR").post(f"/cases/{case}/actions/respond/?record", data, follow=True)
    assert said(page).startswith("The response is recorded as late, so it changes neither Great Western Railway's")
    assert "It counts as received by post on Tue 20 Oct 2026, 09:00." in said(page)
    assert "You can change it" not in said(page)
    page = world.pages("NR").post(
        f"/cases/{case}/actions/decide/",
        {"considerations-c": "So.", "reasons": DECISION["reasons"], "outcome": "reject"},
        follow=True,
    )
    may_appeal = "Elizabeth line, Freightliner and Heathrow Express may appeal"
    assert said(page).endswith(f"{may_appeal} until Wed 28 Oct 2026, 17:00 (5 working days left).")


def test_a_response_to_several_names_them_and_the_first_deadline(world):
    first = world.consulting("GW")
    world.at("2026-10-06 10:00")
    second = world.consulting("GW")
    page = world.pages("GW").post("/respond/", {"case": [second, first], "position": "agree"}, follow=True)
    assert f"Great Western Railway agrees on {second} and {first}. An email is on its way to Network Rail." in said(
        page
    )
    assert "the first of which is Mon 19 Oct 2026, 17:00." in said(page)


def test_an_assumed_deadline_is_explained_on_the_page_and_in_the_mail(world):
    case = world.propose(**payloads.value_change(headway()))
    for path in ("/", "/calendar/", case.get_absolute_url()):
        page = world.pages("RFLI").get(path).text
        assert len(re.findall(r"> ?Assumed ?<", page)) == page.count(" popover role=") > 0
        assert "It has not been checked against the Network Code" in strip_tags(page)
    assert "is assumed: the published rules do not give it" in world.mail("RFLI")[0].body


def test_without_its_script_a_page_ignores_ticks_that_it_made_itself_where_they_do_not_apply(world):
    payloads.load_timetable(every=96)
    request = payloads.tovr(payloads.train(timing_load="387"), proposed_srts=[payloads.new_srt()], source_data="Runs.")
    srts = world.open("GW", "tovr", **request).children.get()
    pages = world.pages("RFLI")
    path = f"/cases/{srts}/actions/assure/"
    ticked = pages.get(path).context["form"].initial["consultees"]
    assert ticked

    pages.post(path, {"passed": "False", "comments": "Too few runs.", "consultees": ticked})

    srts.refresh_from_db()
    assert (srts.outcome, srts.consultees.count()) == ("failed_assurance", 0)
