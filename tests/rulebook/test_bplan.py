"""BPLAN in the service."""

import gzip

import pytest

from participants.models import Network
from planning.rules import Rules
from planning.rules.leg_srts import SrtLeg, srts_on
from planning.rules.loads import Traction
from rulebook import bplan
from rulebook.imports import queue
from rulebook.models import BplanEntry, BplanTable
from rulebook.rules import rules_in_force, version_of
from tests.bplan import LOADS, content, loaded, loc, tlk, whole
from tests.sheets import sheet, train
from tests.world import upload

ROWS = whole(*LOADS, loc("AAA", "Aye"), tlk("AAA", "BBB", "+03'00"))


def load(world, rows, who="NR", network="nr"):
    row = queue.add(Network.objects.get(pk=network), upload("geography.pif", content(rows)), world.user(who))
    queue.run_next()
    row.refresh_from_db()
    return row


def srts(rules=None):
    return srts_on(rules or rules_in_force(), SrtLeg("AAA", "BBB", "S-S", Traction("387", "", "", False)), None)


def errors(case):
    return [row["finding"]["rule"] for row in case.validation_runs.last().findings if row["finding"]["rule"] == "srt"]


def test_an_import_outdates_a_check_which_then_finds_the_breach(world):
    case = world.propose(
        files={"schedules": upload("a.csv", sheet(train("1A01", "AAA,,08:00", "BBB,08:02", load="387")))}
    )
    assert errors(case) == []
    pages = world.pages("NR")
    assert "Import a BPLAN file" in pages.get("/rules/bplan/").text
    sent = pages.post("/imports/", {"network": "nr", "file": upload("b.gz", gzip.compress(content(ROWS)))}, follow=True)
    world.work()
    world.work()
    assert "Loaded 6 TLD rows, 1 LOC row, 1 TLK row." in pages.get(sent.request["PATH_INFO"]).text
    assert (errors(case), rules_in_force().label("AAA")) == (["srt"], "Aye (AAA)")
    page = world.pages("XR").get("/rules/bplan/").text
    assert ("b.gz" in page, "Import a BPLAN file" in page) == (True, False)


def test_a_file_replaces_only_its_own_tables_and_old_ones_are_cleared(world):
    versions = set()
    for rows in (ROWS, [tlk("AAA", "BBB", "+04'00")], [tlk("AAA", "BBB", "+05'00")]):
        load(world, rows)
        versions.add(version_of(rules_in_force()))
    assert (srts(), rules_in_force().find_place("Aye"), len(versions)) == ([300], "AAA", 3)
    assert list(BplanTable.objects.filter(name="TLK").values_list("state", flat=True)) == ["replaced", "live"]


def test_a_link_is_read_from_the_database_once(world, django_assert_num_queries):
    load(world, ROWS)
    srts()
    with django_assert_num_queries(2):  # which editions, and which tables, are in force
        assert srts() == [180]


@pytest.mark.parametrize(
    ("rows", "more", "problem"),
    [
        ([tlk("AAA", "BBB", "+04'00"), tlk("BBB", "AAA", "soon")], {}, "Line 2 (TLK)"),
        (whole(tlk("AAA", "BBB", "+04'00"))[:-1], {}, "cut short"),
        (whole(), {}, "no LOC"),
        ([tlk("AAA", "BBB", "+04'00")], {"who": "RFLI", "network": "ccos"}, "Network Rail imports it"),
    ],
)
def test_a_refused_file_changes_nothing(world, rows, more, problem):
    load(world, ROWS)
    row = load(world, rows, **more)
    assert (row.state, problem in row.problems[0], srts()) == ("refused", True, [180])


def test_an_import_that_fails_while_storing_changes_nothing(world, monkeypatch):
    load(world, ROWS)
    entries = BplanEntry.objects.count()
    with monkeypatch.context() as broken:
        broken.setattr(bplan, "make_live", lambda tables: 1 / 0)
        assert load(world, [tlk("AAA", "BBB", "+04'00")]).state == "failed"
    assert srts() == [180]
    load(world, [loc("AAA", "Aye")])
    assert BplanEntry.objects.count() == entries + 1


def test_an_agreed_srt_wins_over_bplan_from_its_date_and_is_downloaded(world):
    load(world, ROWS)
    change = {"kind": "srt", "origin": "Aye", "destination": "BBB", "pattern": "S-S", "timing_load": "387"}
    case = world.propose(changes=[change | {"technical_seconds": "2:25", "new_minutes": "2½"}], source_data="OTMR.")
    assert case.content["changes"][0]["old_seconds"] == 180
    world.notify(case, "GW")
    world.act("GW", case, "respond", position="agree")
    world.decide(case)
    assert (srts(), "Cases have agreed 1 SRT." in world.pages("XR").get("/rules/bplan/").text) == ([150], True)
    written = world.pages("XR").get("/rules/bplan/agreed-srts.pif").text
    (link,) = loaded(Rules(), written.splitlines()).catalogue.links("AAA", "BBB")
    assert (link.seconds, link.timing_loads, str(link.starts)) == ({"S-S": 150}, ("387//110",), "2030-05-19")
    before = rules_in_force().on(link.starts.replace(day=18))
    assert srts(before) == [180]
