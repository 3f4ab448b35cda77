"""The words of a restriction of use are matched to places and lines, and never guessed."""

import random

import pytest

from planning import packs
from planning.possessions import UNKNOWN, lines_in_words, match

RULES = packs.bundled()
ALL = "All lines blocked"
CORE = ("XR001", "XR002")


@pytest.mark.parametrize(
    ("place", "first", "among", "last"),
    [
        ("Paddington to Whitechapel", "PADTLL", "FRNDXR", "WCHAPXR"),
        ("Paddington to Acton West", "PADTON", "LDBRKJ", "ACTONW"),
        ("Paddington to Abbey Wood", "PADTLL", "SPNYGNJ", "ABWDXR"),
        ("Acton West - Southall", "ACTONW", "EALINGB", "STHALL"),
        ("acton west–southall (inclusive)", "ACTONW", "EALINGB", "STHALL"),
        ("between Southall and Acton West", "STHALL", "EALINGB", "ACTONW"),
        ("From Southall to Heathrow Terminals 2 and 3", "STHALL", "HTRWTJN", "HTRWAPT"),
        ("PADTLL-BONDST", "PADTLL", "PADTLL", "BONDST"),
        ("PADTLL BONDST FRNDXR", "PADTLL", "TOTCTRD", "FRNDXR"),
        ("Slough (SLOUGH) to Maidenhead station", "SLOUGH", "TAPLOW", "MDNHEAD"),
        ("Heywood Road Jn to Fairwood Jn via Westbury", "HWRDJN", "WSTBRYW", "FRWDJN"),
        ("Southall to Hayes & Harlington", "STHALL", "STHALWJ", "HAYESAH"),
        ("At Bond Street", "BONDST", "BONDST", "BONDST"),
    ],
)
def test_a_place_in_words_is_matched_to_its_timing_points_in_order(place, first, among, last):
    found = match(place, ALL, RULES)
    assert (found.tiplocs[0], found.tiplocs[-1], found.problems) == (first, last, ())
    assert among in found.tiplocs


@pytest.mark.parametrize(
    ("place", "why"),
    [
        ("Paddington", "could be Paddington (PADTLL) or London Paddington (PADTON)"),
        ("Paddington to Westbourne Park", "could be"),
        ("Heywood Road Jn to Fairwood Jn", "by GW500 or"),
        ("Slough to Nowhere", "is not a place in the loaded rules"),
        ("Slough to Slough", "is not a place in the loaded rules"),
        ("Near Slough", "is not a place in the loaded rules"),
        ("Abbey Wood to Penzance", "or two places that they join"),
        ("", "is not a place in the loaded rules"),
    ],
)
def test_what_is_ambiguous_or_unknown_is_left_unmatched(place, why):
    found = match(place, ALL, RULES)
    assert found.tiplocs == ()
    assert why in found.problems[0]


@pytest.mark.parametrize(
    ("place", "nature", "lines"),
    [
        ("all lines from Slough to Maidenhead", "Blocked", ""),
        ("All lines blocked between Slough and Maidenhead", ALL, ""),
        ("Slough - Maidenhead (all lines)", "Closed", ""),
        ("Slough to Maidenhead, Up & Down Main", "Blocked", "ML"),
        ("Up Relief: Slough to Maidenhead", "Up Relief closed", "URL"),
        ("Slough to Maidenhead", "All lines blocked from Maidenhead to Slough", ""),
        ("Slough to Maidenhead", "All lines blocked from Slough to Taplow", UNKNOWN),
        ("Slough to Maidenhead", "All lines blocked from 01:00", UNKNOWN),
        ("Main lines, Slough to Maidenhead", "Reliefs blocked", UNKNOWN),
        ("Slough to Maidenhead (all lines)", "Track renewal", UNKNOWN),
    ],
)
def test_the_place_may_name_the_lines_and_the_nature_may_repeat_the_place(place, nature, lines):
    found = match(place, nature, RULES)
    assert (found.tiplocs[0], found.tiplocs[-1], " ".join(found.lines)) == ("SLOUGH", "MDNHEAD", lines)


@pytest.mark.parametrize("place", ["Slough to Nowhere, all lines", "Slough, all lines but the Up Main", "All lines"])
def test_no_word_beside_the_lines_is_passed_over(place):
    assert match(place, ALL, RULES).tiplocs == ()


def test_the_managers_network_settles_which_paddington_is_meant():
    assert match("Paddington", ALL, RULES, routes=CORE).tiplocs == ("PADTLL",)
    assert match("Paddington", ALL, RULES, routes=["GW103"]).tiplocs == ("PADTON",)
    assert match("Paddington to Westbourne Park", ALL, RULES, routes=CORE).tiplocs == ("PADTLL", "WBRNPKS")


@pytest.mark.parametrize(
    ("nature", "lines"),
    [
        ("All lines blocked", ""),
        ("Blocked", ""),
        ("Blocked, both lines. Buses run.", ""),
        ("Line closed for track renewal", ""),
        ("Up and down lines blocked", ""),
        ("Main lines blocked", "ML"),
        ("Reliefs blocked", "RL"),
        ("Up Relief closed", "URL"),
        ("Down line", "down"),
        ("Up & Down Main blocked", "ML"),
        ("Down Main and Relief blocked", "DML DRL"),
        ("Down Main and Reliefs blocked", "DML RL"),
        ("Down Main, Up Relief blocked", "URL DML"),
        ("Main lines blocked; relief lines open", "ML"),
        ("Up Main blocked. 20 mph on the Down Main", "UML"),
        ("Possession of the DRL", "DRL"),
        ("Eastbound line blocked", "EB"),
        ("Lines 1, 2 and 4-5 blocked", "1 2 4 5"),
        ("Platforms 2 and 3A out of use", "platform:2 platform:3A"),
        ("All lines blocked except the Up Relief", UNKNOWN),
        ("All lines blocked, reliefs open", UNKNOWN),
        ("All lines blocked 01:00 to 05:00 each night", UNKNOWN),
        ("Main lines not blocked", UNKNOWN),
        ("Blocked to electric trains", UNKNOWN),
        ("Closed for freight", UNKNOWN),
        ("Single line working", UNKNOWN),
        ("20 mph with single line working", UNKNOWN),
        ("Station closed", UNKNOWN),
        ("Platform closed", UNKNOWN),
        ("Track renewal", UNKNOWN),
        ("Relief lines open", UNKNOWN),
        ("", UNKNOWN),
    ],
)
def test_the_nature_gives_the_lines_that_are_blocked(nature, lines):
    found = match("Slough", nature, RULES)
    assert (" ".join(found.lines), found.blocks) == (lines, True)
    assert bool(found.problems) == (lines == UNKNOWN)


@pytest.mark.parametrize(
    "nature", ["20 mph speed restriction", "TSR 20/50mph on the Up Main", "Temporary speed restriction of 50 mph"]
)
def test_a_speed_restriction_blocks_nothing(nature):
    found = match("Slough to Maidenhead", nature, RULES)
    assert (found.blocks, found.problems) == (False, ())


@pytest.mark.parametrize(
    ("place", "nature", "lines"),
    [
        ("Reading platform 7", "Blocked", "platform 7"),
        ("Reading (platforms 7-9)", ALL, "platform 7, platform 8 and platform 9"),
        ("Platforms 7 and 8 at Reading", "Closed", "platform 7 and platform 8"),
        ("Reading platform 7", "Main lines blocked", "lines not known"),
        ("Reading to Slough", "Platform 7 blocked", "lines not known"),
    ],
)
def test_a_platform_is_at_one_station(place, nature, lines):
    found = match(place, nature, RULES)
    assert (found.tiplocs[0], lines_in_words(found.lines)) == ("RDNGSTN", lines)


def test_any_two_places_of_a_route_are_matched_to_what_lies_between_them_or_to_nothing():
    chance = random.Random(342)
    matched = 0
    for _ in range(300):
        route = chance.choice([route for route, order in RULES.geography.order.items() if len(order) > 5])
        one, other = chance.sample(list(RULES.geography.order[route]), 2)
        words = chance.choice(["{} to {}", "between {} and {}", "{} - {}"])
        tiplocs = match(words.format(RULES.label(one), RULES.label(other)), ALL, RULES).tiplocs
        if len(RULES.geography.routes_joining(one, other)) == 1:
            assert (tiplocs[0], tiplocs[-1]) == (one, other)
            assert set(tiplocs) == set(RULES.geography.between(route, one, other))
            matched += 1
    assert matched > 250


def test_lines_that_are_put_into_words_are_read_back_the_same():
    chance = random.Random(342)
    codes = ["ML", "DML", "URL", "RL", "UGL", "down", "EB", "3", "4", "CRL", "platform:7", "platform:13A"]
    for _ in range(300):
        lines = chance.sample(codes, chance.randint(0, 4))
        words = f"{lines_in_words(lines)} blocked"
        assert set(match("Reading", words, RULES).lines) == set(lines), words
