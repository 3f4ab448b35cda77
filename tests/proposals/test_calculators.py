"""The calculators on their pages, in the API and in a proposal."""

from html import unescape

import pytest

from consultations.models import Case
from consultations.refusals import Invalid
from planning.calculators import CALCULATORS
from tests.world import WORDING, errors_of, upload

SEEN = "station,dwell\nBond Street,44\nBond Street,48\n"
SIGNALS = {"calculator": "headway", "sections": "1223 1284 1086", "overlap": "184", "length": "240", "speed": "100"}
HEADWAY = {"kind": "headway", "origin": "PADTLL", "destination": "WCHAPXR"}
VALUES = {"network": "ccos", "routes": [], "source_data": "Signalling plans.", "tried_first": "Driver briefing."}
NEW = "/cases/new/tpr_change/"


def posted(**lists):
    rows = {
        f"{name}-{index}-{field}": value
        for name, items in lists.items()
        for index, row in enumerate(items)
        for field, value in row.items()
    }
    return WORDING | VALUES | rows


def findings(case):
    return [row["finding"]["rule"] for row in case.validation_runs.last().findings]


def test_each_page_works_its_example_and_leads_to_a_proposal(world):
    pages = world.pages("XR")
    for calculator in CALCULATORS.values():
        page = pages.post(f"/calculators/{calculator.name}/", calculator.example, follow=True).text
        assert calculator.run(calculator.example).result in page
    link = unescape(page.split('">Propose a change with this working')[0].rsplit('href="', 1)[1])
    form = pages.get(link).text
    assert 'value="61 38 28 31 32 36"' in form
    assert 'name="changes-5-technical_seconds" value="36 s"' in form


def test_a_page_keeps_what_was_typed_and_uploaded(world):
    pages = world.pages("XR")
    failed = pages.post("/calculators/dwell/", {"observations": upload("seen.csv", SEEN), "current": "<b>"})
    assert (failed.status_code, 'value="&lt;b&gt;"' in failed.text) == (400, True)
    page = pages.post("/calculators/dwell/", {"kept_upload": failed.context["kept"][0].pk}, follow=True)
    assert "Planning value: 1 min." in page.text
    assert "the means of 2 observations" in page.text


def test_the_api(world):
    api = world.api("XR")
    assert api.post("/api/v1/calculators/srt/", {"technical": ["3:12", 306]}).json()["planning_seconds"] == [180, 330]
    refused = api.post("/api/v1/calculators/margin/", {"clear": 73, "approach": "soon"})
    assert (refused.status_code, list(refused.json()["errors"])) == (400, ["route_setting", "approach"])
    from_file = api.post("/api/v1/calculators/dwell/", {"observations": upload("a.csv", SEEN)}, format="multipart")
    assert from_file.json()["technical_seconds"] == [46]


def test_a_proposal_takes_its_values_from_its_calculations_and_keeps_the_working(world):
    links = [("PADTLL", "BONDST"), ("BONDST", "TOTCTRD")]
    changes = [
        HEADWAY,
        *(
            {"kind": "srt", "origin": origin, "destination": destination, "pattern": "S-S"}
            for origin, destination in links
        ),
    ]
    calculations = [{"calculator": "srt", "technical": [140, "1:20"]}, SIGNALS]
    body = WORDING | VALUES | {"kind": "tpr_change", "changes": changes, "calculations": calculations}
    case = Case.objects.get(reference=world.api("XR").post("/api/v1/cases/", body).json()["reference"])
    world.work()
    values = [(change["technical_seconds"], change["new_seconds"]) for change in case.content["changes"]]
    assert values == [(103, 120), (140, 150), (80, 120)]
    assert case.content["calculations"] == [{"calculator": "srt", "method": "ccos", "technical": "140, 1:20"}, SIGNALS]
    assert findings(case) == []
    assert "4,017 m at 100 mph takes 90 s. (National 1.5.1)" in world.pages("RFLI").get(case.get_absolute_url()).text

    world.act(
        "XR",
        case,
        "revise",
        **case.content
        | {
            "changes": [HEADWAY | {"technical_seconds": "95", "new_minutes": "2"}],
            "what_changed": "A lower figure.",
        },
    )
    assert findings(case) == ["unlike_working"]


def test_showing_the_working_sends_nothing_and_loses_nothing(world):
    pages = world.pages("XR")
    data = posted(
        changes=[{"kind": "dwell", "origin": "Bond Street"}], calculations=[{"calculator": "dwell"} | {"current": "30"}]
    )
    page = pages.post(NEW, data | {"preview": "yes", "title": "", "observations": upload("seen.csv", SEEN)})
    assert (page.status_code, page.context["problems"], Case.objects.count()) == (200, [], 0)
    for kept in ("Planning value: 1 min.", "Calculation 1 gives 46 s", "Driver briefing.", 'value="Bond Street"'):
        assert kept in page.text
    page = pages.post(NEW, data | {"kept_upload": page.context["kept"][0].pk})
    assert page.status_code == 302, page.context["problems"]
    case = Case.objects.get()
    assert (case.content["changes"][0]["new_seconds"], case.attachments.get().name) == (60, "seen.csv")
    assert 'value="46s"' in pages.get(f"{case.get_absolute_url()}actions/revise/").text


@pytest.mark.parametrize(
    ("calculation", "at_fault"),
    [
        ({"calculator": "srt", "technical": "2:20 1:20"}, "changes"),
        ({"calculator": "srt", "technical": "2:20", "speed": "90"}, "calculations[0].speed"),
        ({"calculator": "srt", "technical": "2.20"}, "calculations[0].technical"),
    ],
)
def test_a_calculation_that_is_unclear_is_refused(world, calculation, at_fault):
    change = {"kind": "srt", "origin": "PADTLL", "destination": "BONDST", "pattern": "S-S"}
    with pytest.raises(Invalid) as caught:
        world.propose(**VALUES, changes=[change], calculations=[calculation])
    assert at_fault in errors_of(caught)
