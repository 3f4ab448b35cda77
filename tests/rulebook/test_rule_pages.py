"""Browsing, comparing and exporting the rules, and storing editions."""

import io
from dataclasses import replace
from datetime import date

import pytest
from docx import Document

from participants.models import Network
from planning.errors import InputError
from planning.formats.rule_sheet import cells_of, read_rules
from rulebook import editions
from rulebook.rules import rules_in_force
from tests.payloads import headway
from tests.proposals.test_adoption import appeal, decided

HEADING = b"kind,route,at,to,direction,value,ends\n"


def publish(world, rows, starts="2027-01-01", **more):
    values = read_rules(HEADING + rows.encode())
    network = Network.objects.get(code="ccos")
    day = date.fromisoformat(starts)
    return editions.publish(network, "New <tables>", day, values, world.user("RFLI"), **more)


def headways(day, route="ZZ1"):
    rules = rules_in_force().on(date.fromisoformat(day))
    return {(rule.at, rule.to): rule.value for rule in rules.of_kind("headway") if rule.route == route}


def listed(client, **query):
    return [shown.rule for _, group in client.get("/rules/", query).context["groups"] for shown in group]


def test_browsing_by_route_place_words_and_date(world):
    case = decided(world, headway("3"))
    client = world.pages("FL")
    assert {rule.route for rule in listed(client, route="XR002", kind="headway")} == {"XR002"}
    assert {(rule.at, rule.to) for rule in listed(client, place="Farringdon", kind="headway")} == {
        ("PRTOBJP", "SPNYGNJ")
    }
    assert {rule.kind for rule in listed(client, q="SRT canary")} == {"srt"}
    assert listed(client, q=case.reference, day="2026-11-16") == []
    assert [rule.value for rule in listed(client, q=case.reference, day="2026-11-17")] == [180]
    assert "Did you mean Farringdon" in client.get("/rules/", {"place": "Faringdon"}).text
    assert "is not a date" in client.get("/rules/", {"day": "soon"}).text


def test_a_values_history_names_its_sources_and_keeps_what_was_set_aside(world):
    first = decided(world, headway("3"))
    second = decided(world, headway("4"), starts="2027-02-01")
    rule = next(rule for rule in rules_in_force().values if rule.case == first.reference)

    def history():
        context = world.pages("FL").get(f"/rules/value/{rule.id}/").context
        kept = [(shown.value(), shown.dates(), shown.rule.case) for shown in context["history"]]
        return kept, [(shown.value(), edition.withdrawn) for shown, edition in context["withdrawn"]]

    assert [row[1:] for row in history()[0]] == [
        ("From Mon 1 Feb 2027", second.reference),
        ("From Tue 17 Nov 2026 to Sun 31 Jan 2027", first.reference),
        ("From Sun 10 Dec 2023", ""),
    ]
    appeal(world, second, "set_aside")
    kept, withdrawn = history()
    assert (kept[0][1], withdrawn[0][1]) == ("From Tue 17 Nov 2026", "Set aside on appeal.")
    form = world.pages("FL").get(f"/cases/new/tpr_change/?rule={rule.id}").context["form"]
    assert (form.initial["network"], form.initial["changes"][0]["destination"]) == ("ccos", "Bond Street (BONDST)")


def test_a_comparison_has_new_text_red_and_deleted_text_green_and_struck_through(world):
    decided(world, headway("3"), statement="Use <b>3</b>.", decision={"commentary": "Trains are\x0b longer."})
    client = world.pages("FL")
    query = {"from": "2026-11-16", "to": "2026-11-17"}
    html = client.get("/rules/compare/", query | {"download": "html"}).text
    assert "<del>2</del> <ins>3</ins> min" in html
    assert "<ins>Use &lt;b&gt;3&lt;/b&gt;.</ins>" in html
    document = Document(io.BytesIO(client.get("/rules/compare/", query | {"download": "docx"}).content))
    runs = [run for run in document.tables[0].rows[1].cells[2].paragraphs[0].runs if run.font.color.rgb]
    assert [(run.text, str(run.font.color.rgb), run.font.strike) for run in runs] == [
        ("2", "007030", True),
        ("3", "C00000", False),
    ]
    assert "Trains are\n longer." in [paragraph.text for paragraph in document.paragraphs]
    assert "No value differs" in client.get("/rules/compare/", query | {"to": "2026-11-16"}).text
    assert client.get("/rules/compare/", {"from_edition": "edition-0"}).status_code == 400


def test_two_editions_of_one_day_can_be_compared(world):
    first, second = (publish(world, f"headway,ZZ1,AAA,BBB,down,{minutes}") for minutes in (2, 5))
    page = world.pages("FL").get("/rules/compare/", {"from_edition": first.code, "to_edition": second.code})
    assert page.context["comparison"].commentary == [second]
    assert "<del>2</del> <ins>5</ins>" in page.text


@pytest.mark.parametrize(("form", "query"), [("csv", {}), ("xlsx", {"place": "PRTOBJP"}), ("xlsx", {"route": "XR001"})])
def test_an_export_imports_again_unchanged(world, form, query):
    decided(world, headway("3"))
    content = world.pages("FL").get("/rules/", {"download": form, "day": "2026-12-01"} | query).content
    values = read_rules(content)
    held = rules_in_force().on(date(2026, 12, 1)).by_key
    assert [cells_of(rule) for rule in values] == [cells_of(held[rule.key]) for rule in values]
    assert len(values) == len(held) or query
    with pytest.raises(InputError, match="in the rules already"):
        editions.publish(Network.objects.get(code="ccos"), "Again", date(2026, 12, 1), values, world.user("RFLI"))


def test_a_whole_table_ends_the_rows_that_it_replaces(world):
    publish(world, "headway,ZZ1,AAA,BBB,down,2\nheadway,ZZ1,BBB,CCC,down,3")
    publish(world, "headway,ZZ1,AAA,CCC,down,4", "2027-06-01", whole_routes=True)
    assert headways("2026-12-31") == {}
    assert headways("2027-05-31") == {("AAA", "BBB"): 120, ("BBB", "CCC"): 180}
    assert headways("2027-06-01") == {("AAA", "CCC"): 240}


def test_a_value_with_a_last_day_gives_way_to_the_earlier_one_again(world):
    publish(world, "headway,ZZ1,AAA,BBB,down,2")
    publish(world, "headway,ZZ1,AAA,BBB,down,5,2027-02-07", "2027-02-01")
    assert [headways(f"2027-{day}")["AAA", "BBB"] for day in ("01-31", "02-07", "02-08")] == [120, 300, 120]


def test_an_import_cannot_claim_a_case_as_its_source(world):
    forged = replace(read_rules(HEADING + b"headway,ZZ1,AAA,BBB,down,2")[0], case="TPR-2026-0001", source="ccos")
    edition = editions.publish(Network.objects.get(code="nr"), "Mine", date(2027, 1, 1), [forged], world.user("NR"))
    stored = rules_in_force().by_key[forged.key]
    assert (stored.case, stored.source) == ("", edition.code)


def test_only_its_manager_withdraws_an_import_and_nobody_a_decision(world):
    edition = publish(world, "headway,ZZ1,AAA,BBB,down,2")
    case = decided(world, headway("3"))
    decision = edition.network.editions.get(case=case.reference)
    for who, row, status in (("XR", edition, 403), ("RFLI", decision, 403), ("RFLI", edition, 302)):
        assert world.pages(who).post(f"/rules/editions/{row.pk}/withdraw/", {"why": "Wrong."}).status_code == status
    assert headways("2027-01-01") == {}
    assert "Wrong." in world.pages("XR").get("/rules/editions/").text
