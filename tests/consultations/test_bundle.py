import json
import shutil

import pytest

from planning.audit import chain
from planning.audit.bundle import verify
from planning.errors import InputError
from tests.bundles import pages_of, unpacked
from tests.sheets import sheet, shuttle
from tests.world import upload
from tpr_workflow.commands import audit


@pytest.fixture
def decided(world):
    files = {"evidence": upload("Dwells: Slough?.csv", "84\n"), "schedules": upload("t.csv", sheet(shuttle("9U01", 0)))}
    case = world.notify(world.propose(files=files, reasons="Łódź <b>trains</b> 列 wait 2½ minutes."))
    world.act("GW", case, "respond", position="counter_proposal", reasons="Only in the peak.")
    world.act("HX", case, "respond", position="counter_proposal", reasons="Hidden.", confidential=True)
    world.act("GW", case, "comment", text="Our tactics.", visibility="private")
    return world.decide(case, answers={"GW": "All day is simpler.", "HX": "Noted."})


def bundle_of(world, case, query=""):
    return unpacked(world.pages("GW").get(f"/cases/{case}/bundle/{query}").getvalue())


@pytest.fixture
def folder(world, decided, tmp_path):
    for name, content in bundle_of(world, decided).items():
        (path := tmp_path / "bundle" / name).parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
    return tmp_path / "bundle"


def test_the_bundle_holds_the_whole_record_and_private_comments_only_if_asked(world, decided):
    files = bundle_of(world, decided)
    pages = pages_of(files["chronology.pdf"])
    assert [f"Page {number}" in page for number, page in enumerate(pages, 1)] == [True] * max(len(pages), 3)
    text = " ".join(pages)
    expected = [
        *("Łódź <b>trains</b> [U+5217] wait 2½ minutes.", "Answer by Mon 19 Oct 2026, 17:00", "Only in the peak."),
        *(world.deadline(decided, "respond", "GW").working[0], "Findings", "The evidence is sound.", "It cuts delay."),
    ]
    assert [words for words in expected if words not in text] == []
    assert [content for name, content in files.items() if name.endswith("-Dwells_ Slough_.csv")] == [b"84\n"]
    assert "Our tactics" not in text + files["chain.json"].decode()
    assert b"Our tactics" in bundle_of(world, decided, "?private=true")["chain.json"]


def test_the_hash_in_a_decisions_mail_exposes_a_chain_that_was_rewritten_whole(world, folder, capsys):
    kept = world.mail("GW")[-1].body.split()[-1]
    zipped = shutil.make_archive(folder, "zip", folder.parent, folder.name)
    for path in (zipped, folder, folder / "chain.json"):
        assert audit.run("audit", ["verify", str(path), "--hash", kept]) == 0
    assert "withheld from this reader" in capsys.readouterr().out

    record = json.loads((folder / "chain.json").read_text().replace("The evidence is sound", "Nobody objected"))
    (folder / "chain.json").write_text(json.dumps(record))
    assert "was changed after it was recorded" in verify(folder).faults[0]
    record["head"] = ""
    del record["seal"]
    for entry in record["entries"]:
        entry.get("event", {})["salt"] = "0" * 32  # or it would call for the seal
        digest = entry.get("digest") or chain.digest_of(entry["event"])
        record["head"] = entry["hash"] = chain.link(record["head"], digest)
    (folder / "chain.json").write_text(json.dumps(record))
    assert verify(folder).faults == []
    assert audit.run("audit", ["verify", str(folder), "--hash", kept]) == 1


def test_every_dropped_event_and_every_changed_file_is_found(folder):
    whole = (folder / "chain.json").read_text()
    for index in range(len(json.loads(whole)["entries"])):
        record = json.loads(whole)
        del record["entries"][index]
        (folder / "chain.json").write_text(json.dumps(record))
        assert verify(folder / "chain.json").faults
    (folder / "chain.json").write_text(whole, "utf-16")
    assert verify(folder).faults == []
    first, second = sorted((folder / "evidence").iterdir())
    first.write_bytes(first.read_bytes() + b"x")
    second.rename(second.with_name("999-planted.csv"))
    faults = " ".join(verify(folder).faults)
    assert [fault in faults for fault in ("is not the one", "No event names", "is missing")] == [True] * 3


@pytest.mark.parametrize("content", [b"", b"[]", b'{"format": 2}', b"[" * 100_000, b"PK\x05\x06" + bytes(18)], ids=len)
def test_what_is_not_a_bundle_is_refused(tmp_path, content):
    (tmp_path / "file").write_bytes(content)
    with pytest.raises(InputError, match=r"not a case bundle|in format"):
        verify(tmp_path / "file")
