"""Each secret is a marked string, looked for in everything that an organisation can reach."""

import pytest

from consultations.models import Attachment, Mail
from tests.bundles import text_of
from tests.sheets import sheet, shuttle
from tests.world import WORDING, upload

pytestmark = pytest.mark.tour
EVERYONE = ("XR", "NR", "GW", "HX", "FL", "RFLI")


def everything_open_to(world, who, case):
    pages = world.pages(who)
    api = world.api(who)
    files = [f"files/{number}/" for number in Attachment.objects.values_list("pk", flat=True)]
    shown = api.get(f"/api/v1/cases/{case}/").json()
    forms = [f"actions/{name}/" for name in (*shown.get("actions", ["respond"]), "assign", "resend", "decide")]
    forms += [f"actions/{name}/?record" for name in shown.get("recordable_actions", ())]
    others_mail = Mail.objects.exclude(organisation=who)[:3]
    responses = [
        *(pages.get(path) for path in ("/", "/cases/", "/cases.csv", "/cases.xlsx", "/mail/?all", "/team/")),
        *(pages.get(path) for path in (f"/respond/?case={case}", api.post("/api/v1/me/calendar/").json()["url"])),
        *(
            pages.get(f"/mail/{number}/")
            for number in (mail.pk for mail in (*Mail.objects.filter(address=world.user(who).email), *others_mail))
        ),
        *(pages.get(f"/cases/{case}/{path}") for path in ("", "checks/", "findings.csv", *files, *forms)),
        *(pages.get(f"/cases/{case}/{path}") for path in ("notices/", "response-sheet.csv", "bundle/?private=true")),
        *(api.get(f"/api/v1/{path}/") for path in ("cases", "events", "mail", "to-do/due", "to-do/later")),
        api.get("/api/v1/deadlines/?state=any"),
        *(api.get(f"/api/v1/cases/{case}/{path}") for path in ("", "events/", "validation/", "findings/", *files)),
    ]
    mails = [message.subject + message.body + message.alternatives[0].content for message in world.mail(who)]
    return "\n".join([*map(text_of, responses), *mails])


def who_sees(world, case, *secrets):
    seen = {who: everything_open_to(world, who, case) for who in EVERYONE}
    answers = [{who for who in EVERYONE if secret in seen[who]} for secret in secrets]
    assert all(answer == answers[0] for answer in answers), dict(zip(secrets, answers, strict=True))
    return answers[0]


def test_a_draft_is_private_and_what_was_cut_from_it_stays_private(world):
    files = {
        "evidence": upload("early-name.txt", "early-file"),
        "schedules": upload("t.csv", sheet(shuttle("9U01", 0))),
    }
    case = world.propose(draft=True, title="early-title", statement="early-words", files=files)
    secrets = "early-title", "early-words", "early-name", "early-file"
    assert who_sees(world, case, *secrets) == {"XR"}
    world.act("XR", case, "submit", **WORDING, remove_files=[case.attachments.get(purpose="evidence").pk])
    world.notify(case, "GW")
    assert who_sees(world, case, *secrets) == {"XR"}


def test_a_discarded_draft_stays_private(world):
    case = world.propose(draft=True, title="early-title")
    world.act("XR", case, "withdraw")
    assert who_sees(world, case, "early-title") == {"XR"}


def test_consultees_see_a_case_once_they_are_notified(world):
    case = world.propose(title="the-title", files={"evidence": upload("e.txt", "the-file")})
    assert who_sees(world, case, "the-title", "the-file") == {"XR", "NR"}
    world.notify(case, "GW", "HX")
    assert who_sees(world, case, "the-title", "the-file") == {"XR", "NR", "GW", "HX"}


@pytest.mark.parametrize(("confidential", "afterwards"), [(False, {"XR", "NR", "GW", "HX"}), (True, {"GW", "NR"})])
@pytest.mark.slow
def test_a_response_is_shared_after_the_decision_unless_confidential(world, confidential, afterwards):
    case = world.consulting("GW", "HX")
    world.act("GW", case, "respond", position="counter_proposal", reasons="first-words")
    files = {"evidence": upload("the-name.txt", "the-file")}
    world.act(
        "GW", case, "respond", position="counter_proposal", reasons="the-words", confidential=confidential, files=files
    )
    secrets = "first-words", "the-words", "the-name", "the-file", '"position":"counter_proposal"'
    assert who_sees(world, case, *secrets) == {"GW", "NR"}
    world.sweep("2026-10-20 09:00")
    assert who_sees(world, case, "deemed_agreed") == {"HX", "NR"}
    world.decide(case, answers={"GW": "the-answer"})
    assert who_sees(world, case, *secrets, "the-answer") == afterwards


def test_a_private_comment_stays_with_its_organisation_even_after_the_decision(world):
    case = world.consulting("GW")
    world.act("GW", case, "comment", text="our-tactics", visibility="private")
    world.act("GW", case, "respond", position="agree")
    world.decide(case)
    assert who_sees(world, case, "our-tactics") == {"GW"}


def test_another_consultees_deadline_does_not_show_whether_it_has_answered(world):
    case = world.consulting("GW", "HX")
    world.act("GW", case, "respond", position="agree")
    shown = world.api("HX").get(f"/api/v1/cases/{case}/").json()
    assert shown["consultees"][0] == {"organisation": "GW", "position": None, "may_appeal": None}
    assert "GW" not in [deadline["organisation"] for deadline in shown["deadlines"]]


def test_a_file_is_only_ever_a_download_from_its_own_case(world, client):
    case = world.propose(files={"evidence": upload("page.html", "<script></script>")})
    other = world.propose("GW")
    file = case.attachments.get()
    response = world.pages("NR").get(file.get_absolute_url())
    assert response["Content-Disposition"] == 'attachment; filename="page.html"'
    assert (response["Content-Type"], response["X-Content-Type-Options"]) == ("application/octet-stream", "nosniff")
    assert world.pages("GW").get(f"/cases/{other}/files/{file.pk}/").status_code == 404
    assert client.get(file.get_absolute_url()).url.startswith("/accounts/login/")
