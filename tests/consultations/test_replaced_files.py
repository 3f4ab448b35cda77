"""A file that was replaced reaches nobody who had not been sent it."""

import pytest

from consultations.feed import publishing
from consultations.models import Attachment, Mail
from tests.bundles import text_of
from tests.consultations.over_the_api import shown
from tests.world import WORDING, upload

NAME = "rates-zebra.txt"
CONTENT = "Okapi pays 40"


def secret():
    return {"evidence": upload(NAME, CONTENT)}


def everything_given_to(world, who, case):
    publishing.publish()
    api = world.api(who)
    number = Attachment.objects.get(name=NAME).pk
    parts = ("", "events/", "bundle/", f"files/{number}/")
    answers = [api.get(f"/api/v1/cases/{case}/{part}") for part in parts]
    answers += [api.get("/api/v1/events/"), world.pages(who).get(f"/cases/{case}/")]
    assert [answer.status_code for answer in (*answers[:3], *answers[4:])] == [200] * 5
    mails = Mail.objects.filter(organisation=who).values_list("text", flat=True)
    return " ".join([*map(text_of, answers), *mails])


def has_it(world, who, case):
    given = everything_given_to(world, who, case)
    assert (NAME in given) == (CONTENT in given)
    return NAME in given


def remove(world, case):
    number = Attachment.objects.get(name=NAME).pk
    world.act("XR", case, "revise", **WORDING, what_changed="Wrong file.", remove_files=[number])


def test_a_file_removed_before_notice_is_not_given_to_consultees(world):
    case = world.propose(files=secret())
    remove(world, case)
    world.notify(case, "GW")
    assert not has_it(world, "GW", case)
    assert [len(shown(world, who, case)["files"]) for who in ("XR", "NR")] == [1, 1]


def test_a_replaced_file_stays_with_those_who_were_sent_it_and_reaches_nobody_later(world):
    case = world.notify(world.propose(files=secret()), "GW")
    remove(world, case)
    world.notify(case, "GW", "HX")
    assert [has_it(world, who, case) for who in ("GW", "HX")] == [True, False]


@pytest.mark.parametrize("replaced_by", ["response", "revision", "late response"])
def test_a_file_on_a_superseded_response_never_reaches_a_competitor(world, replaced_by):
    case = world.consulting("GW", "HX")
    if replaced_by == "late response":
        world.sweep("2026-10-20 10:00")
    world.act("GW", case, "respond", position="agree", files=secret())
    if replaced_by == "revision":
        world.notify(world.act("XR", case, "revise", **WORDING, what_changed="Dates."))
    world.act("GW", case, "respond", position="agree", files={"evidence": upload("right.txt", "84")})
    world.sweep("2026-10-21 10:00")
    world.decide(case)
    assert not has_it(world, "HX", case)
    listed = {who: [file["name"] for file in shown(world, who, case)["files"]] for who in ("XR", "GW", "NR")}
    assert listed == {"XR": ["right.txt"], "GW": [NAME, "right.txt"], "NR": [NAME, "right.txt"]}
