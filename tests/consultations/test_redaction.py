"""A file or a text that should never have been sent goes from everywhere, and the chain still verifies."""

import json
from datetime import date

import pytest
from django.apps import apps
from django.db import IntegrityError, transaction

from consultations.feed import publishing
from consultations.mail import digests
from consultations.models import Attachment, Case, Event, Mail
from consultations.models.append_only import redacting
from consultations.record.free_text import Eraser
from consultations.record.step import chain_fault
from participants.models import Role, User
from planning.audit import chain
from planning.audit.bundle import verify
from planning.formats.csv_export import write_schedules
from tests.bundles import text_of, unpacked
from tests.consultations.over_the_api import done, send, shown
from tests.payloads import CRITERIA, load_timetable, tovr
from tests.world import upload
from tpr_workflow.demo.timetable import working_timetable

WHY = "Sent in error."


def tables_holding(word):
    return [
        model._meta.label
        for model in apps.get_models()
        if word.lower() in str(list(model._default_manager.values_list())).lower()
    ]


def verdict_of(world, who, case, tmp_path, *hashes):
    (tmp_path / "bundle.zip").write_bytes(world.api(who).get(f"/api/v1/cases/{case}/bundle/").getvalue())
    return verify(tmp_path / "bundle.zip", hashes)


def test_redacted_words_go_from_every_table_and_the_chain_verifies(world, settings, tmp_path):
    settings.EMAIL_HOST = "mail.example"
    User.objects.update(wants_digest=True)
    words = "Okapi <Rail> pays\n£4m"
    case = world.notify(world.propose(title="Okapi <Rail> pays £4m", statement=f"Plan 1 minute.\n{words} a year."))
    world.act("GW", case, "comment", text=f"So {words}?", visibility="shared")
    world.act("GW", case, "respond", position="agree")
    world.act("HX", case, "respond", position="agree")
    world.at("2026-10-06 09:00")
    digests.gather()
    world.decide(case, starts="2030-05-19")
    kept = Case.objects.get().chain_head
    assert {"consultations.Mail", "consultations.SearchTerm", "rulebook.Edition"} <= set(tables_holding("okapi"))
    assert Mail.objects.filter(kind="digest", text__contains="Okapi").exists()
    world.mailed()

    after = done(world, "NR", case, "redact", text=words, reasons=WHY)

    assert tables_holding("okapi") == []
    assert after["content"]["statement"] == "Plan 1 minute.\n[redacted] a year."
    assert (after["title"], after["outcome"]) == ("[redacted]", "accept")
    assert {"XR", "GW", "HX"} <= world.mailed()
    publishing.publish()
    addresses = ("/cases/", f"/cases/{case}/", f"/cases/{case}/bundle/", "/rules/")
    assert not [address for address in addresses if "Okapi" in text_of(world.pages("GW").get(address))]
    assert chain_fault(Case.objects.get()) is None
    verdict = verdict_of(world, "GW", case, tmp_path, kept)
    assert verdict.faults == [] and 1 in verdict.redacted_events


def test_a_file_is_redacted_on_its_senders_request(world, settings, tmp_path, django_capture_on_commit_callbacks):
    case = world.consulting("GW", "HX")
    world.act("GW", case, "respond", position="agree", files={"evidence": upload("okapi-rates.txt", "£4m")})
    file = Attachment.objects.get()
    assert send(world, "HX", case, "request_redaction", file=file.pk, reasons=WHY).status_code == 400
    world.mailed()
    done(world, "GW", case, "request_redaction", file=file.pk, reasons=WHY)
    assert "NR" in world.mailed()
    with django_capture_on_commit_callbacks(execute=True):
        world.pages("NR").post(f"/cases/{case}/actions/redact/", {"file": file.pk, "reasons": WHY})
    world.work()

    assert world.mailed() == {"GW", "NR"}
    assert tables_holding("okapi") == tables_holding(file.sha256) == []
    assert [path for path in settings.MEDIA_ROOT.rglob("*") if path.is_file()] == []
    assert world.api("GW").get(f"/api/v1/cases/{case}/files/{file.pk}/").status_code == 404
    assert WHY not in text_of(world.api("HX").get(f"/api/v1/cases/{case}/events/"))
    verdicts = [verdict_of(world, who, case, tmp_path) for who in ("GW", "HX")]
    assert [(verdict.faults, verdict.redacted_files) for verdict in verdicts] == [([], [file.pk]), ([], [])]


def test_a_request_keeps_its_trains_when_their_file_is_redacted(world):
    load_timetable(every=96)
    trains = list(working_timetable(date(2026, 11, 16), date(2026, 11, 16)))[:1]
    files = {"schedules": upload("okapi.csv", write_schedules(trains))}
    case = world.open("XR", "tovr", **tovr(), files=files)
    slots = case.content["slots"]
    after = done(world, "RFLI", case, "redact", file=Attachment.objects.get().pk, reasons=WHY)
    assert tables_holding("okapi") == []
    assert (after["content"]["slots"], after["files"]) == (slots, [])
    assert world.pages("XR").get(f"/cases/{case}/").status_code == 200
    assert done(world, "RFLI", case, "decide", outcome="reject", reasons="No.", **CRITERIA)["outcome"] == "reject"


def test_a_response_loses_its_text_and_keeps_its_position_and_anothers_words_stay(world):
    case = world.consulting("GW", "HX")
    for who in ("GW", "HX"):
        world.act(who, case, "respond", position="counter_proposal", reasons="Only in the peak, please.")
    before = case.events.get(code="responded", about="GW")
    done(world, "NR", case, "redact", event=before.sequence, reasons=WHY)
    ours, theirs = case.events.filter(code="responded")
    assert ours.data == before.data | {"reasons": "[redacted]"} and ours.salt != before.salt
    assert theirs.data["reasons"] == "Only in the peak, please."
    assert not Mail.objects.filter(organisation="GW", text__contains="peak").exists()
    assert Mail.objects.filter(organisation="HX", text__contains="peak").exists()


def test_only_the_decision_maker_redacts_and_only_free_text_that_it_can_see(world):
    case = world.consulting("GW")
    world.act("GW", case, "respond", position="counter_proposal", reasons="Only in the peak.")
    world.act("GW", case, "comment", text="Our tactics.", visibility="private")
    world.act("GW", case, "comment", text=case.content["statement"], visibility="shared")
    assert send(world, "NR", case, "redact", event=case.event_count, reasons=WHY).status_code == 400
    for words in ("counter_proposal", "2030-05-19", "Our tactics.", "Onl", ""):
        assert send(world, "NR", case, "redact", text=words, reasons=WHY).status_code == 400
    assert send(world, "NR", case, "redact", text="the peak", reasons="It says the peak.").status_code == 400
    assert send(world, "GW", case, "redact", text="the peak", reasons=WHY).status_code == 403
    User.objects.filter(organisation="NR").update(role=Role.PLANNER)
    assert send(world, "NR", case, "redact", text="the peak", reasons=WHY).status_code == 403
    assert not Event.objects.exclude(redacted_in=None).exists()


def test_words_that_are_also_an_outcome_go_from_the_text_alone():
    decision = {"outcome": "accept", "reasons": "We accept it.", "answers": [{"outcome": "accept"}]}
    erased = Eraser(phrases=["accept"], file_names=["accept"]).erased(decision, code="decided")
    assert erased == decision | {"reasons": "We [redacted] it."}


def test_the_database_still_refuses_every_other_change(world):
    case = world.consulting("GW")
    done(world, "NR", case, "redact", text="Sensible", reasons=WHY)
    act = case.events.get(code="redacted").sequence
    changes = [
        ("notified", {"data": {}}),
        ("notified", {"redacted_in": None}),
        ("submitted", {"data": {}, "redacted_in": act}),
        ("redacted", {"data": {}, "redacted_in": act + 1}),
    ]
    for code, change in changes:
        with pytest.raises(IntegrityError, match="append-only"), transaction.atomic(), redacting():
            case.events.filter(code=code).update(**change)


def test_a_redaction_cannot_cover_another_change_in_a_bundle(world):
    case = world.consulting("GW")
    world.act("GW", case, "respond", position="counter_proposal", reasons="Okapi and Zebra.")
    for words in ("Okapi", "Zebra"):
        done(world, "NR", case, "redact", text=words, reasons=WHY)
    record = json.loads(unpacked(world.api("GW").get(f"/api/v1/cases/{case}/bundle/").getvalue())["chain.json"])

    def fault():
        return chain.fault(record["case"], record["entries"], record["head"])

    assert fault() is None
    (entry,) = filter(chain.is_redacted, record["entries"])
    entry["event"]["data"]["position"] = "agree"
    assert "changed after it was redacted" in fault()
    first = record["entries"][0]
    first["digest"] = chain.digest_of(first["event"])
    assert "no redaction accounts for it" in fault()
    assert shown(world, "GW", case)["consultees"][0]["position"] == "counter_proposal"
