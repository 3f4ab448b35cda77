import re
from dataclasses import replace
from datetime import date, timedelta
from html.parser import HTMLParser
from itertools import combinations, pairwise
from math import dist
from xml.etree import ElementTree

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from planning import packs
from planning.checks.schedules import check_schedules
from planning.drafting.timing_a_train import shifted
from planning.errors import InputError
from planning.formats.schedule_sheet import read_schedules
from planning.graph import train_graph
from planning.graph.labels import spread
from planning.graph.report import as_html, save
from tests import cif
from tpr_workflow.commands import check
from tpr_workflow.demo import timetable
from tpr_workflow.demo.timetable import CORE

RULES = packs.load(["ccos"])
DAY = date(2026, 11, 2)
SVG = "{http://www.w3.org/2000/svg}"


def train(code, minutes, calls=CORE, day=DAY, line=""):
    made = timetable.train(
        headcode=code,
        uid=f"U{code}",
        calls=calls,
        departs=int(minutes * 60),
        first=day,
        last=day,
    )
    return replace(made, points=tuple(replace(point, line=line) for point in made.points))


def drawn(graph, role):
    return {
        group[0].text.split()[0]: list(group)[1:]
        for group in ElementTree.fromstring(graph.svg).iter(f"{SVG}g")
        if group.get("class") == role
    }


def corners(path):
    return [(float(across), float(down)) for across, down in re.findall(r"[ML]([\d.]+) ([\d.]+)", path.get("d"))]


def words(graph):
    return {text.text: text for text in ElementTree.fromstring(graph.svg).iter(f"{SVG}text")}


@pytest.fixture(scope="module")
def real_day(elizabeth_line):
    return read_schedules(elizabeth_line.read_bytes(), RULES)


def test_a_train_is_drawn_at_its_times_and_places_with_its_dwells():
    graph = train_graph(RULES, {}, [train("9W01", 480)])
    texts = words(graph)
    line = corners(drawn(graph, "highlighted")["9W01"][0])
    minute = (float(texts["08:05"].get("x")) - float(texts["08:00"].get("x"))) / 5
    assert line[0][0] == float(texts["08:00"].get("x"))
    assert line[1] == pytest.approx((line[0][0] + 2.5 * minute, float(texts["Bond Street"].get("y")) - 4), abs=0.2)
    assert line[2] == pytest.approx((line[1][0] + minute, line[1][1]), abs=0.2)
    assert "Places are spaced by running time." in graph.notes


def test_it_opens_on_the_conflict_and_numbers_it_as_the_table_does():
    asked = [train("9W01", 300), train("9W02", 481), train("9W03", 601)]
    slots = [train("9U01", 480), train("9U02", 600)]
    findings = check_schedules(asked, RULES, slots).findings
    graph = train_graph(RULES, {"page": "2"}, asked, slots, findings=findings, suggested={"a": shifted(asked[1], 60)})
    assert [list(drawn(graph, role)) for role in ("highlighted", "involved", "suggested")] == [
        ["9W02"],
        ["9U01"],
        ["9W02"],
    ]
    assert drawn(graph, "suggested")["9W02"][0].get("stroke-dasharray")
    assert graph.conflicts[0].number == 1
    assert graph.conflicts[0].where.startswith("Paddington 08:01, Bond Street 08:04½")
    conflict, link = graph.elsewhere[0]
    assert link == f"?page=2&graph_conflict={conflict.number}"
    other = train_graph(RULES, {"graph_conflict": str(conflict.number)}, asked, slots, findings)
    assert (list(drawn(other, "highlighted")), other.conflicts[0].number) == (["9W03"], conflict.number)


def test_last_nights_train_is_still_running_after_midnight():
    slots = [train("9U01", 1435, day=DAY - timedelta(1)), train("9U02", 1435), train("9U03", 10)]
    graph = train_graph(RULES, {"graph_from": "00:00"}, neighbours=slots, day=DAY)
    assert [(row.headcode, row.note) for row in graph.trains] == [("9U01", "Started on Sun 1 Nov 2026"), ("9U03", "")]
    late = train_graph(
        RULES, {"graph_from": "23:30"}, neighbours=[*slots, train("9U04", 5, day=DAY + timedelta(1))], day=DAY
    )
    assert list(drawn(late, "neighbour")) == ["9U02", "9U04"]


def test_an_amendment_is_drawn_in_place_of_its_slot():
    graph = train_graph(RULES, {}, [train("9W01", 483)], [train("9W01", 480)])
    assert [row.enters for row in graph.trains] == ["08:03 Paddington"]


def test_direction_and_line_narrow_the_neighbours():
    asked = [train("1A01", 480, line="ML")]
    slots = [train("1A02", 483, line="ML"), train("2A03", 481, line="RL"), train("1A04", 480, CORE[::-1], line="ML")]

    def shown(**query):
        return drawn(
            train_graph(RULES, {f"graph_{name}": value for name, value in query.items()}, asked, slots), "neighbour"
        )

    assert {code: bool(paths[0].get("stroke-dasharray")) for code, paths in shown().items()} == {
        "1A02": False,
        "2A03": True,
    }
    assert list(shown(line="same")) == ["1A02"]
    assert list(shown(line="RL")) == ["2A03"]
    assert list(shown(direction="-1")) == ["1A04"]


def test_choosing_another_train_drops_the_times_and_places_of_the_last():
    asked = [train("9W01", 480), train("9Y01", 900, CORE[:2:-1])]
    first = train_graph(RULES, {}, asked)
    form = {field.name: field.value for field in first.fields} | first.hidden
    assert train_graph(RULES, form, asked).svg == first.svg
    assert list(drawn(train_graph(RULES, form | {"graph_along": "train-2"}, asked), "highlighted")) == ["9Y01"]


def test_text_from_a_file_stays_text():
    odd = replace(train("9W01", 480), train='<b>"&', uid="</svg>")
    assert '<b>"&' in words(train_graph(RULES, {}, [odd]))


class Page(HTMLParser):
    """What a browser would make of some markup."""

    def __init__(self, markup):
        super().__init__()
        self.tags = set()
        self.attributes = set()
        self.texts = []
        self.feed(markup)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.attributes.update(name for name, _ in attributes)

    def handle_data(self, text):
        self.texts.append(text)


def test_markup_in_the_names_of_trains_places_and_files_stays_text_in_the_report():
    markup = '"><i onclick="x">&amp;'
    first = replace(train("9U01", 480), train=f"9U{markup}", uid="</title></svg>", operator=markup)
    second = train("9W01", 481)
    renamed = replace(RULES, names={"ELSEWHR": markup})
    first = replace(first, points=(replace(first.points[0], location="ELSEWHR"), *first.points[1:]))
    trains = [first, second]
    plain_trains = [train("9U01", 480), second]

    page = Page(as_html(f"{markup}.csv", check_schedules(trains, renamed), renamed, trains))
    plain_page = Page(as_html("plain.csv", check_schedules(plain_trains, RULES), RULES, plain_trains))
    assert (page.tags, page.attributes) == (plain_page.tags, plain_page.attributes)
    assert f"Check of {markup}.csv" in page.texts
    assert any(text.startswith(f"9U{markup} </title></svg> {markup}, 08:00") for text in page.texts)
    assert markup in words(train_graph(renamed, {}, [first]))


def test_a_character_that_xml_cannot_hold_does_not_spoil_the_graph():
    odd = replace(train("9W01", 480), train="9W\x0b1")
    assert "9W\ufffd1" in words(train_graph(RULES, {}, [odd]))


@settings(max_examples=20)
@given(
    st.dictionaries(
        st.sampled_from(
            ["along", "was", "top", "bottom", "path", "direction", "line", "day", "from", "minutes", "conflict"]
        ),
        st.text(max_size=6)
        | st.sampled_from(["XR001", "train-1", "PADTLL", "23:59", "2099-12-31", "2000-01-01", "240"]),
    )
)
def test_any_query_gives_a_graph(query):
    graph = train_graph(
        RULES, {f"graph_{name}": value for name, value in query.items()}, [train("9W01", 480)], [train("9U01", 483)]
    )
    assert ElementTree.fromstring(graph.svg).get("aria-label").startswith("Train graph: ")


def test_a_choice_that_cannot_be_used_is_reported():
    graph = train_graph(RULES, {"graph_from": "25:00", "graph_day": "soon"}, [train("9W01", 480)])
    assert [problem.split(":")[0] for problem in graph.problems] == ["Day", "From"]


@given(st.lists(st.floats(0, 400), min_size=2, max_size=20))
def test_place_names_never_overlap(positions):
    assert all(below - above > 13.99 for above, below in pairwise(spread(sorted(positions), 14, 0)))


def test_at_the_busiest_hour_the_headcodes_do_not_pile_up(real_day):
    graph = train_graph(RULES, {}, neighbours=real_day, day=real_day[0].runs_from)
    centres = [
        (float(across), float(down)) for across, down in re.findall(r"translate\(([\d.]+) ([\d.]+)\)", graph.svg)
    ]
    assert len(graph.trains) > 50
    assert len(centres) >= len(graph.trains) - 2
    assert min(dist(one, other) for one, other in combinations(centres, 2)) > 10


def test_the_report_stands_alone_and_draws_the_real_conflict(elizabeth_line, tmp_path, capsys):
    report = tmp_path / "report.html"
    assert check.run("check", [str(elizabeth_line), "--rules", "ccos", "--html", str(report)]) == 1
    html = report.read_text()
    assert capsys.readouterr().out.splitlines()[-1].split(".")[0] in html
    assert '<g class="highlighted"><title>9W12' in html
    assert "Tottenham Court Road 06:12, Farringdon 06:15½, Liverpool Street 06:18, Whitechapel 06:20½" in html
    assert "Not checked" in html
    assert not re.search(r"<script|<link|src=|href=\"[^#]", html)


def test_the_report_does_not_replace_a_timetable(tmp_path):
    (mine := tmp_path / "mine.csv").write_text("kept")
    with pytest.raises(InputError, match="is not an HTML file"):
        save(mine, "A report")
    assert mine.read_text() == "kept"
    with pytest.raises(InputError, match="could not be written"):
        save(tmp_path / "no folder" / "report.html", "A report")


def test_a_report_is_drawn_for_a_schedule_that_starts_in_1970(tmp_path):
    (file := tmp_path / "old.cif").write_text("\n".join(cif.train(dates="700321261127", days="1111111")))
    check.run("check", [str(file), "--rules", "ccos", "--html", str(tmp_path / "report.html")])
    assert "<title>9U10" in (tmp_path / "report.html").read_text()
