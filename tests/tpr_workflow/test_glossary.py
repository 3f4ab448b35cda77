import json
import re

import pytest
from django.test import Client

from tests.conftest import ROOT
from tpr_workflow.glossary.terms import terms


def test_anyone_can_read_every_term(db):
    page = Client().get("/glossary/").text
    assert re.findall(r'<div id="([\w-]+)">\s*<dt>', page) == [term.anchor for term in terms()]
    assert "<strong>Sectional running time.</strong>" in page
    assert "&lt;1&gt;" in page


def test_no_two_terms_share_an_anchor():
    assert len({term.anchor for term in terms()}) == len(terms()) > 50


@pytest.mark.parametrize("path", ["/", "/cases/new/tovr/", "/nowhere/", "/accounts/password/"])
def test_every_page_links_to_it_and_lists_the_abbreviations(world, path):
    page = world.pages("GW").get(path).text
    assert '<a href="/glossary/">Glossary</a>' in page.partition("<footer")[2]
    listed = json.loads(re.search(r'id="abbreviations"[^>]*>(.*?)</script>', page)[1])
    assert {"name": "SRT", "standsFor": "Sectional running time", "address": "/glossary/#srt"} in listed


def test_the_readme_spells_out_each_abbreviation_where_it_first_uses_it():
    readme = " ".join((ROOT / "README.md").read_text().replace("TPR Workflow", "").split())
    used = [term for term in terms() if term.stands_for and term.name in readme]
    assert {"SRT", "TOVR", "TPR", "PSN", "CIF"} <= {term.name for term in used}
    for term in used:
        first_use = readme.index(term.name)
        nearby = readme[max(first_use - 60, 0) : first_use + 90]
        assert term.stands_for.lower() in nearby.lower(), term.name
