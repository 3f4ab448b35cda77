"""What the template formatter cannot hold by itself."""

import re

from django.template.loader import render_to_string

from tests.conftest import ROOT

TEMPLATES = sorted(path for path in (ROOT / "templates").rglob("*") if path.is_file())


def lines_that(is_wrong):
    assert len(TEMPLATES) > 100
    return [
        f"{path.relative_to(ROOT)}:{number}"
        for path in TEMPLATES
        for number, line in enumerate(path.read_text().splitlines(), start=1)
        if is_wrong(line)
    ]


def test_no_line_is_over_120_characters():
    assert lines_that(lambda line: len(line) > 120) == []


def test_an_element_that_shows_its_line_breaks_is_written_on_one_line():
    """The class `prose` keeps the line breaks that a user typed, and would show the template's own too."""

    def is_left_open(line):
        opened = re.search(r'class="[^"]*\bprose\b', line)
        return opened and "</" not in line[opened.end() :]

    assert lines_that(is_left_open) == []


def test_a_paragraph_of_plain_text_mail_is_sent_as_one_line():
    context = {"user": {"email": "o'neill@gw.example"}, "link": "https://tpr.example/key/", "days": 7}
    assert render_to_string("emails/password_link.txt", context).splitlines()[:3] == [
        "Someone asked for a new password for o'neill@gw.example on TPR Workflow. "
        "If you do not want one, ignore this mail.",
        "",
        "Choose your password here:",
    ]
