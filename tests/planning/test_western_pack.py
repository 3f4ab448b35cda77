import re
from collections import Counter

import pytest

from planning import packs
from planning.errors import InputError

RULES = packs.load(["western"])
ORDER = RULES.geography.order
SECTIONS = [*RULES.of_kind("headway"), *RULES.of_kind("single_line")]
ELSEWHERE = {"GW277", "GW300", "GW340", "GW350", "GW370"}


def bplan(shared, table):
    return [line.split("\t") for line in (shared / f"data/bplan/2021-{table}.tsv").read_text("latin-1").splitlines()]


def test_every_line_of_route_in_the_index_is_named(shared):
    text = (shared / "rules/western-wales-2022.txt").read_text(errors="replace")
    index = text[text.rindex("1.1 Index of Routes") : text.rindex("1.2 Sectional Appendices")]
    # The index leaves out GW195, which is new in this edition.
    listed = set(re.findall(r"^((?:GW|NW)\d{3,4})\t", index, re.MULTILINE)) | {"GW195"}
    assert {route.route for route in RULES.of_kind("route")} == listed


def test_every_line_of_route_has_geography_and_a_headway_or_says_why_not():
    routes = {route.route for route in RULES.of_kind("route")}
    reasons = ("No headway", "Rules are elsewhere", "One train working")
    explained = {note.route for note in RULES.of_kind("note") if note["topic"] in reasons}
    assert routes - ORDER.keys() == ELSEWHERE
    assert routes - {rule.route for rule in SECTIONS} - explained == set()


def test_every_tiploc_is_in_bplan_and_has_a_name(shared):
    known = {row[2] for row in bplan(shared, "LOC")}
    assert {place for rule in RULES.values for place in (rule.at, rule.to) if place} - known == set()
    assert RULES.geography.routes_at.keys() - RULES.gazetteer.places.keys() == set()


def test_every_section_ends_on_its_route():
    stretches = [*SECTIONS, *(note for note in RULES.of_kind("note") if note.to)]
    assert [
        (rule.route, rule.at, rule.to) for rule in stretches if not {rule.at, rule.to} <= ORDER[rule.route].keys()
    ] == []


def test_ordinary_headways_of_one_line_do_not_overlap():
    covered = Counter(
        (rule.route, rule.direction, rule.line, position)
        for rule in RULES.of_kind("headway")
        if not rule["following"] and not rule["trains"] and rule.route != "GW180"
        for position in range(*sorted((ORDER[rule.route][rule.at], ORDER[rule.route][rule.to])), 10)
    )
    assert [key for key, count in covered.items() if count > 1] == []


def test_the_order_agrees_with_the_directions_of_bplans_links(shared):
    agree = Counter()
    differ = Counter()
    for _, _, origin, destination, line, *rest in bplan(shared, "NWK"):
        for route in RULES.geography.routes_joining(origin, destination) if line != "BUS" else ():
            start = ORDER[route][origin]
            end = ORDER[route][destination]
            if start != end:
                (agree if (start < end) == (rest[3] == "D") else differ)[route] += 1
    assert agree.total() > 0.9 * (agree + differ).total()
    # On these curves and branches the table's order is kept. No headway there depends on the direction.
    against = {route for route in differ if differ[route] > agree[route]}
    assert against == {"GW220", "GW250", "GW260", "GW317", "GW618", "GW642", "GW773", "GW850", "NW3015"}
    assert all(len({rule.value for rule in RULES.of_kind("headway") if rule.route == route}) <= 1 for route in against)


def test_hardly_any_link_in_bplan_passes_a_mandatory_point(shared):
    mandatory = {(point.route, point.at) for point in RULES.of_kind("timing_point") if point["status"] == "mandatory"}
    links = {(row[2], row[3]) for row in bplan(shared, "NWK") if row[4] != "BUS"}
    joined = {link: routes for link in links if (routes := RULES.geography.routes_joining(*link))}
    passing = [
        link
        for link, routes in joined.items()
        if all(
            any((route, at) in mandatory for at in set(RULES.geography.between(route, *link)) - set(link))
            for route in routes
        )
    ]
    assert len(passing) < 0.01 * len(joined)


@pytest.mark.parametrize(
    ("ends", "direction", "line", "following", "minutes", "block"),
    [
        ("LDBRKJ ACTONW", "up", "", "", 2.5, ""),
        ("ACTONW HTRWAJN", "down", "ML", "class 4 or class 6", 4, ""),
        ("HTRWAJN TWYFORD", "down", "RL", "class 7 or class 8", 5.5, ""),
        ("TWYFORD REDGWJN", "down", "RL", "", 3, ""),
        ("TOTNES IVYBDGE", "up", "", "", 10, ""),
        ("LSTWTHL PARR", "down", "", "", 2, "yes"),
        ("WORLEJ WSMARE", "up", "", "", 1, "yes"),
        ("LEOMNST MRTNONL", "down", "", "", 0.5, "yes"),
        ("SEVTNLJ NWPTRTG", "up", "RL", "", 5, ""),
        ("SHOTTON CBAY", "down", "", "stopping or freight", 7, ""),
    ],
)
def test_headways(ends, direction, line, following, minutes, block):
    wanted = (ends, direction, line, following)
    (rule,) = [
        rule for rule in SECTIONS if (f"{rule.at} {rule.to}", rule.direction, rule.line, rule["following"]) == wanted
    ]
    assert (rule.value, rule["block"], rule.clause) == (minutes * 60, block, "Western 5.2.1")


@pytest.mark.parametrize(
    ("kind", "place", "which", "metres"),
    [
        ("platform_length", "PADTON", "12", 294),
        ("platform_length", "RDNGSTN", "10A", 73),
        ("platform_length", "TOTNES", "2", 200),
        ("platform_length", "YORTON", "up", 61),
        ("platform_length", "LOOE", "", 42),
        ("loop_length", "TIVILP", "down", 659),
        ("loop_length", "DWLEYLP", "", 659),
    ],
)
def test_lengths(kind, place, which, metres):
    assert [rule.value for rule in RULES.at(kind, place) if rule["platform"] + rule.direction == which] == [metres]


def test_the_two_paddingtons_are_told_apart():
    rules = packs.bundled()
    assert [rules.find_place(name) for name in ("London Paddington", "Paddington Elizabeth Line")] == [
        *("PADTON", "PADTLL")
    ]
    assert (RULES.find_place("Paddington"), packs.load(["ccos"]).find_place("Paddington")) == ("PADTON", "PADTLL")
    with pytest.raises(InputError, match=r"could be Paddington \(PADTLL\) or London Paddington \(PADTON\)"):
        rules.find_place("Paddington")


def test_the_heathrow_pack_has_the_same_order_as_the_one_that_it_updates():
    assert packs.load(["heathrow"]).geography.order == {"GW180": ORDER["GW180"]}
