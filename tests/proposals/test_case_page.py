"""What a case page shows first."""

import re

from tests.payloads import headway, load_timetable, tovr, train, value_change
from tests.proposals import great_western

LANDMARKS = re.compile(r'<section (?:class="(standing)"|id="(outcome|verdict|graph|paths|proposal|checks|impact)")')


def order_of(page):
    return [by_class or by_id for by_class, by_id in LANDMARKS.findall(page.text)]


def graph_of(page):
    return page.context["wide_panels"][0][1]["graph"]


def test_a_request_opens_on_the_verdict_the_whole_journey_and_the_way_out(world, shared):
    great_western.load(world, shared)
    case = great_western.request(world, great_western.copy_of(great_western.on_friday(shared, "1W27"), 60))
    for who in ("GW", "NR"):
        page = world.pages(who).get(case.get_absolute_url())
        assert order_of(page) == ["standing", "verdict", "graph", "paths", "proposal", "checks"]
        assert page.text.index('class="train-graph"') < page.text.index('class="graph-choices')
    assert graph_of(page).title == "London Paddington to GTMLVRN, Fri 20 Mar 2020, 13:30 to 16:30"

    closer = world.pages("GW").get(case.get_absolute_url(), {"graph_conflict": "1"})
    assert graph_of(closer).title.startswith("London Paddington to ")
    assert "GTMLVRN" not in graph_of(closer).title


def test_an_answered_request_opens_on_its_outcome(world):
    load_timetable()
    case = world.open("XR", "tovr", **tovr(train("09:00")))
    world.act("RFLI", case, "decide", outcome="accept", checked_elsewhere=True)
    page = world.pages("XR").get(case.get_absolute_url())
    assert order_of(page)[:4] == ["standing", "outcome", "graph", "proposal"]


def test_a_change_to_the_rules_opens_on_what_is_proposed(world):
    load_timetable(every=1)
    case = world.propose(**value_change(headway("6")))
    order = order_of(world.pages("XR").get(case.get_absolute_url()))
    assert order[:3] == ["standing", "proposal", "impact"]
    assert order[-1] == "graph"
