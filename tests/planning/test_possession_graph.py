"""A restriction of use is a labelled, hatched block on the train graph, with a key and a table."""

from xml.etree.ElementTree import fromstring

import pytest

from planning.checks.schedules import check_schedules
from planning.graph import train_graph
from planning.graph.report import as_html
from tests.planning import small_timetables as small
from tests.planning.restrictions_of_use import restricted
from tests.planning.small_timetables import RULES, train

ASKED = train(1, small.MAIN)
VIEW = {"graph_from": "11:45", "graph_minutes": "60"}


def drawn(*possessions, asked=ASKED, query=VIEW):
    return train_graph(RULES, query, [asked], possessions=lambda first, last: possessions)


def boxes(graph):
    """The left, top, right and bottom of each."""
    found = []
    for box in fromstring(graph.svg).findall("{*}g[@class='restriction']/{*}rect"):
        left, top, width, height = (float(box.get(name)) for name in ("x", "y", "width", "height"))
        found.append((left, top, left + width, top + height))
    return found


def test_a_block_spans_its_places_and_its_times():
    graph = drawn(restricted("Slough to Twyford"), restricted("Maidenhead to Twyford", starts="12:00", ends="12:15"))
    (left, top, right, bottom), part = boxes(graph)
    # Slough to Maidenhead takes 5 of the journey's 10½ minutes of running.
    expected = (left + (right - left) / 4, top + (bottom - top) * 5 / 10.5, (left + right) / 2, bottom)
    assert part == pytest.approx(expected, abs=0.2)


def test_it_is_told_in_words_as_well():
    graph = drawn(restricted("Slough to Maidenhead", "Main lines blocked"), restricted("Twyford"))
    assert [(row.label, row.effect) for row in graph.restrictions] == [
        ("R1", "Main lines blocked"),
        ("R2", "All lines blocked"),
    ]
    assert ">R1 Main lines blocked<" in graph.svg
    assert "2 restrictions of use" in fromstring(graph.svg).get("aria-label")
    assert [entry.meaning for entry in graph.key[-2:]] == [
        "Restriction of use: all lines blocked",
        "Restriction of use: some lines may be open",
    ]


def test_one_between_two_timing_points_is_drawn_between_them():
    whole, part = boxes(drawn(restricted("Slough to Maidenhead"), restricted("Burnham to Taplow")))
    assert whole[1] < part[1] < part[3] < whole[3]


def test_one_elsewhere_or_at_another_time_is_left_out_and_an_unmatched_one_is_listed():
    graph = drawn(
        restricted("Acton West to Southall"),
        restricted("Slough", starts="12:45"),
        restricted("A siding in the core", routes=["XR001"]),
        restricted("The long siding", routes=["GW103"]),
    )
    assert boxes(graph) == []
    assert [(row.label, row.possession.place) for row in graph.restrictions] == [("Not drawn", "The long siding")]


def test_one_that_starts_after_midnight_is_drawn_with_the_evenings_train():
    night = restricted("Slough to Twyford", starts="2026-11-05T00:00", ends="2026-11-05T05:00")
    ((left, _, right, _),) = boxes(drawn(night, asked=train(1, small.MAIN, 715 * 60), query={}))
    assert 0 < left < right


def test_a_report_draws_the_restriction_that_a_train_runs_through_and_keeps_its_words_as_text():
    possession = restricted("Slough to Maidenhead", "Blocked. <b>Buses</b> run")
    page = as_html("trains.csv", check_schedules([ASKED], RULES, possessions=[possession]), RULES, [ASKED])
    assert "<h3>Runs through the restriction of use ROU-1" in page
    assert 'class="restriction"' in page
    assert "<b>" not in page
