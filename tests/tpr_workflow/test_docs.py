import json
import re

from tests.conftest import ROOT
from tests.payloads import load_timetable
from tpr_workflow import generated_docs

DOCS = ROOT / "docs"


def test_the_generated_docs_are_current():
    assert [path.name for path, text in generated_docs.pages(DOCS) if path.read_text() != text] == []


def test_every_link_in_the_docs_leads_somewhere():
    pages = [ROOT / "README.md", *DOCS.rglob("*.md")]
    links = [(page, link) for page in pages for link in re.findall(r"\]\(([^)#]+)", page.read_text())]
    assert len(links) > 10
    assert [link for page, link in links if not (page.parent / link).exists()] == []
    for page in pages:
        for link, anchor in re.findall(r"\]\(([^)#]*)#([^)]+)", page.read_text()):
            headings = re.findall(r"^#+ (.*)", (page.parent / link if link else page).read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings], page


def test_the_examples_in_the_api_guide_work(world):
    load_timetable()
    examples = re.findall(r"```http\nPOST (\S+)  \(as (\w+)\)\n(.*?)```", (DOCS / "api.md").read_text(), re.DOTALL)
    responses = [world.api(who).post(path, json.loads(body)) for path, who, body in examples]
    assert [response.json().get("stage", response.json()) for response in responses] == [
        *("submitted", "consulting", "consulting", "decided", "submitted", "closed")
    ]
