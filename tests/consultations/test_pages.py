import re

from consultations.forms import kept_uploads
from consultations.models import Case, KeptUpload
from planning.formats.text import MAX_FILE_BYTES
from tests.world import WORDING, upload

NEW = "/cases/new/tpr_change/"
ROW = {"changes-4-kind": "srt", "changes-4-origin": "Bond Street", "changes-4-destination": "TOTCTRD"}


def kept_in(page):
    return re.findall(r'name="kept_upload" value="([^"]+)"', page)


def test_the_first_page_says_what_to_do_by_when_and_what_silence_means(world):
    case = world.consulting("GW")
    world.at("2026-10-07 10:00")
    page = world.pages("GW").get("/").text
    assert "Mon 19 Oct 2026, 17:00 (8 working days left)" in page
    assert "Silence is deemed agreement" in page
    assert "Coming up, once others have answered" in world.pages("NR").get("/").text
    world.act("GW", case, "respond", position="agree")
    assert "Nothing is waiting" in world.pages("GW").get("/").text
    assert "Coming up" not in world.pages("NR").get("/").text


def test_a_turn_with_no_clock_is_on_the_list_too(world):
    world.propose("NR", title="Our own"), world.propose("HX", network="hal", routes=[], title="For Heathrow")
    page = world.pages("NR").get("/").text
    assert page.index("For Heathrow") < page.index("Our own") < page.index("No deadline")


def test_a_failed_form_keeps_what_was_typed_and_uploaded(world):
    pages = world.pages("XR")
    typed = WORDING | ROW | {"changes-4-new_minutes": "quick", "changes-9-kind": "srt"}
    failed = pages.post(NEW, typed | {"evidence": upload("runs.txt", "57 s")})
    assert failed.status_code == 400
    assert 'href="#field-changes-0-new_minutes">Change 1, New value: &#x27;quick&#x27; is not' in failed.text
    for text in ('id="field-changes-0-new_minutes"', 'value="Bond Street"', "Measured dwells are longer.", "runs.txt"):
        assert text in failed.text
    assert not Case.objects.exists()

    again = pages.post(NEW, typed | {"kept_upload": kept_in(failed.text)})
    assert pages.post(NEW, WORDING | {"kept_upload": kept_in(again.text)}).status_code == 302
    assert [(file.name, file.read()) for file in Case.objects.get().attachments.all()] == [("runs.txt", b"57 s")]
    assert not KeptUpload.objects.exists()


def test_a_kept_upload_is_its_owners_alone_and_is_removed_in_time(world):
    failed = world.pages("XR").post(NEW, {"evidence": upload("runs.txt", "57 s")})
    world.pages("GW").post(NEW, WORDING | {"kept_upload": kept_in(failed.text)})
    assert not Case.objects.get().attachments.exists()
    world.at("2026-10-08 10:00")
    kept_uploads.remove_old()
    assert not KeptUpload.objects.exists()


def test_a_file_over_the_stated_limit_is_refused_by_name(world):
    pages = world.pages("XR")
    assert "Up to 10 files of 20 MB each." in pages.get(NEW).text
    page = pages.post(NEW, WORDING | {"evidence": upload("big.pdf", bytes(MAX_FILE_BYTES + 1))}).text
    assert "big.pdf: The file is over the limit of 20 MB." in page
    assert (kept_in(page), Case.objects.count()) == ([], 0)


def test_a_form_overtaken_by_events_keeps_its_text(world):
    case = world.consulting("GW")
    world.act("XR", case, "withdraw")
    page = world.pages("GW").post(f"/cases/{case}/actions/respond/", {"position": "agree", "reasons": "An hour's work"})
    assert page.status_code == 409
    assert "not possible at the stage “Withdrawn”" in page.text
    assert "An hour&#x27;s work" in page.text


def test_a_draft_opens_as_it_was_left(world):
    pages = world.pages("XR")
    url = pages.post(
        NEW, {"network": "ccos", "title": "Idea", "draft": "yes", **ROW, "changes-4-new_minutes": "1.5"}
    ).url
    page = pages.get(f"{url}actions/edit/").text
    for text in ('value="Idea"', 'value="Bond Street (BONDST)"', 'name="changes-0-new_minutes" value="1½"'):
        assert text in page


def test_users_text_stays_text(world):
    case = world.propose(title="<i>x</i>", statement="<i>y</i>", files={"evidence": upload("<i>.txt", "z")})
    world.notify(case, "GW")
    world.act("GW", case, "respond", position="counter_proposal", reasons="<i>w</i>")
    for path in ("/", "/cases/", "/mail/", case.get_absolute_url(), f"/cases/{case}/actions/decide/"):
        page = world.pages("NR").get(path).text
        assert "&lt;i&gt;" in page
        assert "<i>" not in page


def test_the_notice_form_suggests_those_with_an_interest_in_the_route(world):
    page = world.pages("NR").get(f"/cases/{world.propose(routes=['GW200'])}/actions/notify/").text
    assert set(re.findall(r'name="consultees" value="(\w+)"[^>]*checked', page)) == {"GW", "FL"}
    assert "Mail goes to planner@gw.example" in page


def test_a_viewer_can_read_and_cannot_act(world):
    case = world.consulting("GW")
    pages = world.pages("viewer@gw.example")
    page = pages.get(case.get_absolute_url())
    assert (page.status_code, "actions/respond" in page.text) == (200, False)
    assert (
        pages.get(NEW).status_code
        == pages.post(f"/cases/{case}/actions/respond/", {"position": "agree"}).status_code
        == 403
    )
