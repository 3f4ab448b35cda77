"""`tpr audit verify --hash` says what is withheld, and refuses what is changed."""

import io
import json
import zipfile

import pytest

from planning.audit import chain, seal
from tests.bundles import unpacked
from tests.released.records import RECORDED
from tests.world import upload
from tpr_workflow.commands import audit


@pytest.fixture
def verified(tmp_path, capsys):
    """Gives the exit code and what was printed."""

    def run(members, kept):
        packed = io.BytesIO()
        with zipfile.ZipFile(packed, "w") as archive:
            for name, content in members.items():
                archive.writestr(name, content)
        (tmp_path / "bundle.zip").write_bytes(packed.getvalue())
        return audit.run("audit", ["verify", str(tmp_path / "bundle.zip"), "--hash", kept]), capsys.readouterr().out

    return run


def without_the_decision(members, then=lambda record: record):
    record = json.loads(members["chain.json"])
    (entry,) = (entry for entry in record["entries"] if entry.get("event", {}).get("code") == "decided")
    entry["digest"] = chain.digest_of(entry.pop("event"))
    return members | {"chain.json": json.dumps(then(record))}


def unsealed(record):
    return {name: value for name, value in record.items() if name not in ("seal", "files")}


def without(members, dropped):
    return {name: content for name, content in members.items() if name != dropped}


def test_whatever_is_changed_in_a_bundle_is_refused(world, verified):
    case = world.notify(world.propose(files={"evidence": upload("runs.txt", "57 s")}))
    world.act("GW", case, "respond", position="agree", files={"evidence": upload("ours.txt", "84 s")})
    world.act("HX", case, "respond", position="agree", confidential=True)
    world.decide(case)
    kept = world.mail("GW")[-1].body.split()[-1]
    members = unpacked(world.api("GW").get(f"/api/v1/cases/{case}/bundle/").getvalue())
    first, second = sorted(name for name in members if name.startswith("evidence/"))
    hidden = case.events.get(code="responded", about="HX").sequence

    code, printed = verified(members, kept)
    assert code == 0 and "NOT PROVED" not in printed
    (withheld,) = (line for line in printed.splitlines() if line.startswith("Events withheld"))
    assert str(hidden) in withheld

    forgeries = [
        ("was renamed", without(members, first) | {first.replace(".txt", "-retracted.txt"): members[first]}),
        ("is missing", without(members, first)),
        ("is missing", without(members, "chronology.pdf")),
        ("is not the one", members | {first: members[second], second: members[first]}),
        ("No event names", members | {"evidence/.hidden": b"x"}),
        ("was added", members | {"summary.txt": b"Rejected."}),
        ("was added", members | {"../summary.txt": b"Rejected."}),
        ("was changed", members | {"chronology.pdf": members["chronology.pdf"] + b" "}),
        ("seal is broken", without_the_decision(members)),
        ("seal has been removed", without_the_decision(members, unsealed)),
        ("seal is broken", without_the_decision(members, lambda record: seal.signed(record, seal.new_key()))),
    ]
    for expected, forged in forgeries:
        code, printed = verified(forged, kept)
        assert (code, expected in printed) == (1, True), printed


def test_a_released_bundle_verifies_with_what_cannot_be_proved_and_not_with_a_renamed_file(verified):
    bundles = (unpacked(path.read_bytes()) for path in sorted((RECORDED / "bundles").iterdir()))
    members = next(members for members in bundles if any(name.startswith("evidence/") for name in members))
    kept = json.loads(members["chain.json"])["head"]
    code, printed = verified(members, kept)
    assert code == 0 and "NOT PROVED" in printed
    name = next(name for name in members if name.startswith("evidence/"))
    assert verified(without(members, name) | {f"{name}.old": members[name]}, kept)[0] == 1
