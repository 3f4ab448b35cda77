"""Reading and writing BPLAN."""

import gzip
import io
import random
import zipfile
from datetime import date

import pytest

from planning import packs
from planning.dates.running_dates import Dates
from planning.errors import InputError
from planning.formats.archives import Unpacked
from planning.formats.bplan import reader
from planning.formats.bplan.files import lines_of, read_bplan
from planning.formats.bplan.writer import write_tlk
from planning.rules import Rule, Rules
from planning.rules.catalogue import Catalogue
from planning.rules.leg_srts import SrtLeg, choices, srts_on
from planning.rules.loads import Traction
from tests.bplan import LOADS, content, loaded, loc, nwk, plt, tlk, whole

ROWS = [*LOADS, loc("AAA", "Café, Aye"), nwk("AAA", "BBB"), plt("AAA", "1"), tlk("AAA", "BBB", "+05'30")]
PLAIN = content(whole(*ROWS))


def read(data):
    extract = reader.Extract()
    return extract, extract.read(lines_of(Unpacked(io.BytesIO(data))))


def zipped(data):
    with zipfile.ZipFile(out := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("Geography.txt", data)
    return out.getvalue()


def read_everything(extract):
    """Parses every row that was let in."""
    catalogue = Catalogue(extract)
    rules = Rules(catalogue=catalogue)
    links = [key.split() for key in extract.entries["TLK"]]
    return (
        [choices(rules, SrtLeg(*link, "S-S", Traction("387"))) for link in links],
        [catalogue.network_from(origin) for origin in extract.entries["NWK"]],
        [catalogue.platforms(tiploc) for tiploc in extract.entries["PLT"]],
        catalogue.gazetteer.places,
        catalogue.loads.candidates(Traction("802", "EMU", "125", True)),
        [table.stale_from for table in extract.tables.values()],
    )


@pytest.fixture(scope="module")
def real(shared):
    warnings = []
    return Catalogue(read_bplan(sorted((shared / "data" / "bplan").iterdir()), warnings.append)), warnings


def test_the_real_tables(real):
    catalogue, warnings = real
    assert {name: (table.rows, table.whole) for name, table in catalogue.tables.items()} == {
        "LOC": (11_521, True),
        "NWK": (41_734, True),
        "TLD": (686, True),
        "TLK": (50, False),
    }
    assert warnings[0] == "2021-TLD.tsv: Left out 1 line of no BPLAN type, from line 687."
    assert "header-and-trailer.pif: The trailer counts 4,544 PLT rows, but there are 0." in warnings
    (link,) = catalogue.links("OUBCKGL", "GSTANG")
    assert (link.seconds, link.timing_loads, link.starts) == ({"S-P": 630}, ("66/800/60/H",), date(2020, 12, 13))
    assert catalogue.links("GSTANG", "OUBCKGL") == []
    assert [catalogue.metres("PADTON", to) for to in ("ROYAOJN", "MARYLBN", "OXFD")] == [956, None, None]


@pytest.mark.parametrize(
    ("cif", "tractions"),
    [
        (("802", "EMU", "125"), {"802-5E", "802-9E", "80210E", "802FLD", "802FLE"}),
        (("345", "E", "90"), {"345", "345-T"}),
        (("", "EMU", "110"), {"387"}),
        (("1600", "D", "60"), {"60", "66"}),
        (("802", "EMU", "60"), set()),
    ],
)
def test_what_cif_may_mean_by_a_timing_load(real, cif, tractions):
    assert {load.parts[0] for load in real[0].loads.candidates(Traction(*cif, is_cif=True))} == tractions


def test_the_rules_name_a_place_before_bplan_does(real):
    rules = Rules.combine([packs.load(["ccos"]), Rules(catalogue=real[0])])
    assert [rules.label(tiploc) for tiploc in ("BONDST", "ABDARE")] == ["Bond Street (BONDST)", "Aberdare (ABDARE)"]
    assert [rules.find_place(text) for text in ("Whitechapel", "aberdare", "Reading")] == [
        "WCHAPXR",
        "ABDARE",
        "RDNGSTN",
    ]


@pytest.mark.parametrize(
    "data",
    [
        gzip.compress(PLAIN),
        zipped(PLAIN),
        PLAIN.replace(b"\r\n", b"\n") + b"\n\n\x1a",
        PLAIN.replace(b"\r\n", b"\r"),
        PLAIN.decode("cp1252").encode("utf-8-sig"),
        PLAIN.decode("cp1252").encode("utf-16"),
        b"\n".join(line.rstrip() for line in PLAIN.splitlines()),
        PLAIN.replace(b"\r\n", b"\t\t\r\n").replace(b"01-01-1995 00:00:00", b"01/01/1995 00:00"),
        PLAIN.replace(b"Caf\xe9, Aye", b'"Caf\xe9, Aye"').replace(b"PLT\t1", b"PLT1"),
        b"\n".join(b'"' + line.replace(b"\t", b'"\t"') + b'"' for line in PLAIN.splitlines()),
    ],
    ids=["gz", "zip", "LF", "CR", "UTF-8", "UTF-16", "trimmed", "spreadsheet", "quoted", "all quoted"],
)
def test_a_file_gives_the_same_however_it_was_saved(data):
    (extract, warnings) = read(data)
    (clean, _) = read(PLAIN)
    assert (extract.entries, extract.tables, warnings) == (clean.entries, clean.tables, [])
    assert Catalogue(extract).gazetteer.label("AAA") == "Café, Aye (AAA)"


def test_speeds_minutes_and_dates():
    rows = [
        tlk("AAA", "BBB", "+105'00", line="SL ", speeds="0\t-1", ends="31-12-2099 23:59:59"),
        tlk("AAA", "BBB", "+02'00", line="SL", speeds="40\t0", ends="15-05-2021 23:59:59"),
        tlk("AAA", "BBB", "+20'00", line="BUS"),
    ]
    links = loaded(Rules(), rows).catalogue.links("AAA", "BBB")
    assert [(link.line, link.seconds, link.ends) for link in links] == [
        ("SL", {"S-P": 6300}, None),
        ("SL", {"P-S": 120}, date(2021, 5, 15)),
    ]


@pytest.mark.parametrize(
    ("row", "problem"),
    [
        (tlk("AAA", "BBB", "5.5"), "the SRT '5.5' is not written like +05'30"),
        (tlk("AAA", "BBB", "+05'30", starts="31-02-2020 00:00:00"), "the start date '31-02-2020 00:00:00' is not"),
        (tlk("AAA", "BBB", "+05'30", speeds="0\t-2"), "speed '-2'"),
        (tlk("AAA", "B B", "+05'30"), "'B B' is not a TIPLOC"),
        (tlk("AAA", "BBB", "+05'30")[:30], "fields, where there should be 15"),
        (nwk("AAA", "BBB").replace("\tA\t", "\tD\t"), "the action is 'D'"),
        (nwk("AAA", "BBB").replace("NWK", "nwk"), "not one of BPLAN's types"),
        (loc("AAA", "A\x00"), "control character"),
    ],
)
def test_a_bad_row_is_refused_with_its_line(row, problem):
    with pytest.raises(InputError) as caught:
        read(content([LOADS[0], row, LOADS[1], row]))
    assert [text[:6] for text in caught.value.problems] == ["Line 2", "Line 4"]
    assert problem in caught.value.problems[0]


@pytest.mark.parametrize(
    ("data", "problem"),
    [
        (b"", "not a BPLAN file"),
        (b"train,location\n" * 500, "not a BPLAN file"),
        (gzip.compress(PLAIN)[:-20], "damaged"),
        (PLAIN + b"x" * 3000, "over the limit of 2,000 characters"),
        (PLAIN * 20, "over the limit of 200 rows"),
        (content(tlk("AAA", f"B{number}", "+01'00") for number in range(99)), "over the limit of 50 links"),
    ],
    ids=["empty", "CSV", "cut", "line", "rows", "links"],
)
def test_what_is_refused_whole(data, problem, monkeypatch):
    monkeypatch.setattr(reader, "MAX_ROWS", 200)
    monkeypatch.setattr(reader, "MAX_KEYS", 50)
    with pytest.raises(InputError, match=problem):
        read(data)


def test_an_extract_that_is_cut_short_is_not_whole():
    extract, warnings = read(content(whole(*ROWS)[:-1]))
    assert ([table.whole for table in extract.tables.values()], len(warnings)) == ([False] * 5, 1)


def mutated(seed):
    choose = random.Random(seed)
    lines = [line.split(b"\t") for line in PLAIN.splitlines()]
    odd = [b"", b" ", b"0", b"-1", b"/", b"\x85", b"\xdf", b"\xc2\xb2", b"\xe2\x80\xa8", b"9" * 30, b"A\tB", b"TLK"]
    odd += [b"01-01-1900", b"31-12-1998", b"31-12-9999", b"31-12-2098", b"+999'59", choose.randbytes(3)]
    for _ in range(choose.randint(1, 3)):
        lines.insert(-1, fields := list(choose.choice(lines)))
        fields[choose.randrange(len(fields))] = choose.choice(odd)
    data = b"\r\n".join(b"\t".join(fields) for fields in lines)
    return data[: choose.randrange(len(data))] if choose.random() < 0.1 else data


def test_a_damaged_file_is_read_or_is_refused_clearly():
    refused = 0
    for seed in range(400):
        try:
            extract, _ = read(mutated(seed))
        except InputError:
            refused += 1
        else:
            read_everything(extract)
    assert 50 < refused < 350


@pytest.mark.parametrize("load", ["345", "802-9E", "66/1600/60/H", "165/1", "OTM"])
@pytest.mark.parametrize("files", [[], [LOADS]], ids=["alone", "with TLD"])
def test_srts_are_written_as_rows_that_read_back(load, files):
    terms = {"pattern": "S-P", "timing_load": load}
    dates = {"starts": date(2027, 5, 16), "ends": date(2027, 12, 11)}
    rule = Rule("srt", at="AAA", to="BBB", line="ML", value=330, terms=terms, case="TPR-2026-0001", **dates)
    written = write_tlk([rule], loaded(Rules(), *files).catalogue.loads)
    assert written.endswith(b"\t0\t-1\t16-05-2027 00:00:00\t11-12-2027 23:59:59\t+05'30\tTPR-2026-0001\r\n")
    assert (b"\t345\t     \t90\t" in written) == (load == "345" and bool(files))
    rules = loaded(Rules(), *files, written.decode().splitlines())
    leg = SrtLeg("AAA", "BBB", "S-P", Traction(load), "ML")
    days = date(2027, 5, 15), *dates.values(), date(2027, 12, 12)
    assert [srts_on(rules, leg, Dates.of([day])) for day in days] == [[], [330], [330], []]
