import re

from tests.conftest import ROOT
from tests.payloads import load_timetable
from tpr_workflow import generated_docs

DOCS = ROOT / "docs"


def test_the_generated_docs_are_current():
    assert [path.name for path, text in generated_docs.pages(DOCS) if path.read_text() != text] == []


def test_every_link_in_the_docs_leads_somewhere():
    pages = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *DOCS.rglob("*.md")]
    links = [(page, link) for page in pages for link in re.findall(r"\]\(([^)#]+)", page.read_text())]
    assert len(links) > 10
    assert [link for page, link in links if "://" not in link and not (page.parent / link).exists()] == []
    for page in pages:
        for link, anchor in re.findall(r"\]\(([^)#]*)#([^)]+)", page.read_text()):
            headings = re.findall(r"^#+ (.*)", (page.parent / link if link else page).read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings], page


def test_the_examples_in_the_api_guide_work(world):
    load_timetable()
    examples = re.findall(r"```http\n(\w+) (\S+)  \(as (\w+)\)\n(.*?)```", (DOCS / "api.md").read_text(), re.DOTALL)
    answers = [
        world.api(who).generic(verb, path, body, "application/json").json() for verb, path, who, body in examples
    ]
    assert [answer.get("stage") or len(answer["results"]) for answer in answers] == [
        *("submitted", "consulting", 1, "consulting", "decided", 1, "submitted", "closed")
    ]
