"""Each page of the docs can be found. test_docs.py holds that every link and anchor leads somewhere."""

import re

import pytest

from tests.conftest import ROOT


@pytest.mark.parametrize(("index", "folder"), [("README.md", "docs"), ("docs/procedures/README.md", "docs/procedures")])
def test_the_table_of_contents_links_every_page(index, folder):
    index = ROOT / index
    table = "\n".join(line for line in index.read_text().splitlines() if line.startswith("|"))
    linked = {index.parent / link for link in re.findall(r"\]\(([^)#]+)", table)}
    pages = set((ROOT / folder).glob("*.md")) - {index}
    assert len(pages) > 5
    assert pages - linked == set()
