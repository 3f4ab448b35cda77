"""The pages and the API take or refuse the same things in an import of rules, and for the same reasons."""

import html
from dataclasses import dataclass
from datetime import date

import pytest

from participants.models import Network
from planning.formats import text
from rulebook import rule_imports
from rulebook.models import Edition, RuleImport
from tests.rulebook.test_rule_imports import TABLES
from tests.world import upload

SHEET = "kind,route,at,to,direction,value\nheadway,GW103,PADTON,LDBRKJ,down,9\nheadway,GW103,PADTON,LDBRKJ,up,two\n"
SETTLED_SHEET = SHEET.replace("two", "9")
# In TABLES. The first is understood, and the second is not.
BIRCH_TO_COLE = "9"
ASHBY_TO_BIRCH = "8"


@dataclass
class Reply:
    is_accepted: bool
    text: str


class ByPage:
    def __init__(self, world):
        self.client = world.pages("NR")

    def post(self, address, fields):
        page = self.client.post(address, fields)
        assert page.status_code in (302, 400)
        return Reply(is_accepted=page.status_code == 302, text=" ".join(html.unescape(page.text).split()))

    def start(self, content):
        return self.post("/rules/import/", {"network": "nr", "file": upload("rules.csv", content)})

    def choose(self, draft, row, choice):
        return self.post(draft.get_absolute_url(), {f"row-{row}": choice})

    def place(self, draft, question, place):
        fields = {f"typed-{question}": place} if place else {"forget": question}
        return self.post(draft.get_absolute_url(), fields)

    def store(self, draft, **fields):
        return self.post(f"{draft.get_absolute_url()}store/", {"version": draft.version, "title": "New"} | fields)

    def withdraw(self, edition, why):
        page = self.client.post(f"/rules/editions/{edition.pk}/withdraw/", {"why": why}, follow=True)
        is_accepted = "is withdrawn" in page.text
        assert ('role="alert"' in page.text) != is_accepted
        return Reply(is_accepted=is_accepted, text=page.text)


class ByApi:
    def __init__(self, world):
        self.client = world.api("NR")

    def reply(self, response):
        assert response.status_code in (200, 201, 400)
        return Reply(is_accepted=response.status_code != 400, text=response.text.replace('\\"', "'"))

    def start(self, content):
        fields = {"network": "nr", "file": upload("rules.csv", content)}
        return self.reply(self.client.post("/api/v1/rule-imports/", fields, "multipart"))

    def choose(self, draft, row, choice):
        return self.reply(self.client.patch(f"/api/v1/rule-imports/{draft.pk}/", {"choices": {row: choice}}))

    def place(self, draft, question, place):
        return self.reply(self.client.patch(f"/api/v1/rule-imports/{draft.pk}/", {"places": {question: place}}))

    def store(self, draft, **fields):
        body = {"version": draft.version, "title": "New"} | fields
        return self.reply(self.client.post(f"/api/v1/rule-imports/{draft.pk}/store/", body))

    def withdraw(self, edition, why):
        return self.reply(self.client.post(f"/api/v1/editions/{edition.pk}/withdraw/", {"why": why}))


@pytest.fixture(params=[ByPage, ByApi])
def planner(request, world):
    return request.param(world)


def draft_of(world, content):
    return rule_imports.start(Network.objects.get(pk="nr"), "rules", content.encode(), world.user("NR"))


def assert_refused(reply, why):
    assert not reply.is_accepted
    assert why in reply.text


def test_a_row_of_the_spreadsheet_is_not_kept_as_a_note(world, planner):
    reply = planner.choose(draft_of(world, SHEET), "3", "note")
    assert_refused(reply, "A row of the rules spreadsheet cannot be kept as a note.")
    assert RuleImport.objects.get().choices == {}


def test_nor_on_the_page_of_that_row_where_its_earlier_choice_stands(world):
    draft = draft_of(world, SHEET)
    rule_imports.settle(draft, choices={"3": "out"})
    reply = ByPage(world).post(f"{draft.get_absolute_url()}row/3/", {"kind": "headway", "action": "note"})
    assert_refused(reply, "A row of the rules spreadsheet cannot be kept as a note.")
    assert RuleImport.objects.values_list("choices", "corrections").get() == ({"3": "out"}, {})


@pytest.mark.parametrize(
    ("row", "choice", "why"),
    [("99", "out", "There is no row '99'."), (ASHBY_TO_BIRCH, "maybe", "'maybe' is not a valid choice.")],
)
def test_a_choice_that_means_nothing_is_refused(world, planner, row, choice, why):
    assert_refused(planner.choose(draft_of(world, TABLES), row, choice), why)
    assert RuleImport.objects.get().choices == {}


def test_a_row_that_is_understood_can_be_left_out(world, planner):
    """As when a colleague has corrected it since the page was opened."""
    assert planner.choose(draft_of(world, TABLES), BIRCH_TO_COLE, "out").is_accepted
    assert RuleImport.objects.get().choices == {BIRCH_TO_COLE: "out"}


@pytest.mark.parametrize("place", ["ASHBY", None])
def test_an_answer_to_a_question_that_was_not_asked_is_refused(world, planner, place):
    assert_refused(planner.place(draft_of(world, TABLES), "nowhere", place), "There is no question 'nowhere'.")
    assert RuleImport.objects.get().places == {}


def test_a_question_that_has_an_answer_can_be_answered_again(world, planner):
    draft = draft_of(world, TABLES)
    rule_imports.settle(draft, places={"ashby": "ASHBY"})
    assert planner.place(draft, "ashby", "ASHBYJN").is_accepted
    assert RuleImport.objects.get().places == {"ashby": "ASHBYJN"}


def test_an_unknown_place_in_small_letters_is_refused(world, planner):
    assert_refused(planner.place(draft_of(world, TABLES), "ashby", "ashby"), "'ashby' is not a known place.")


@pytest.mark.parametrize("written", ["2026-11-02", "02/11/2026", "Mon 2 Nov 2026", "2nd November 2026", "2.11.26"])
def test_the_date_of_effect_is_read_day_first_as_planners_write_it(world, planner, written):
    assert planner.store(draft_of(world, SETTLED_SHEET), starts=written).is_accepted
    assert Edition.objects.get().starts == date(2026, 11, 2)


@pytest.mark.parametrize(("written", "why"), [("11/13/2026", "is not a date"), ("1066-10-14", "outside the years")])
def test_a_date_of_effect_that_cannot_be_meant_is_refused(world, planner, written, why):
    assert_refused(planner.store(draft_of(world, SETTLED_SHEET), starts=written), why)
    assert not Edition.objects.exists()


def test_rows_that_are_not_settled_are_left_out_only_by_agreement(world, planner):
    draft = draft_of(world, SHEET)
    assert_refused(planner.store(draft, starts="2026-11-02"), "not settled")
    assert planner.store(draft, starts="2026-11-02", leave_out=True).is_accepted
    assert len(Edition.objects.get().rules) == 1


def test_a_file_over_the_limit_is_refused(planner, monkeypatch):
    monkeypatch.setattr(text, "MAX_FILE_BYTES", 50)
    assert_refused(planner.start(SHEET), "The file is over the limit of 20 MB.")
    assert not RuleImport.objects.exists()


def test_the_reason_for_withdrawing_an_import_has_one_limit(world, planner):
    planner.store(draft_of(world, SETTLED_SHEET), starts="2026-11-02")
    edition = Edition.objects.get()
    assert_refused(planner.withdraw(edition, "x" * 201), "200 characters")
    assert Edition.objects.get().withdrawn == ""
    assert planner.withdraw(edition, "x" * 200).is_accepted
    assert Edition.objects.get().withdrawn.endswith("x" * 200)


def test_the_api_gives_every_problem_at_once_and_saves_nothing(world):
    draft = draft_of(world, TABLES)
    answers = {
        "places": {"ashby": "ASHBY", "cole": "cole"},
        "corrections": {ASHBY_TO_BIRCH: {"colour": "red"}, "99": None},
    }
    errors = world.api("NR").patch(f"/api/v1/rule-imports/{draft.pk}/", answers).json()["errors"]
    assert errors["__all__"] == [
        "There is no column 'colour' in row 8.",
        "There is no row '99'.",
        "'cole' is not a known place. Type a new TIPLOC in capitals.",
    ]
    assert RuleImport.objects.values_list("places", "version").get() == ({}, 0)
