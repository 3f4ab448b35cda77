"""Small BPLAN files, padded as the real ones are."""

from planning.formats.bplan.files import with_bplan
from planning.formats.bplan.reader import Extract

ALWAYS = "01-01-1995 00:00:00"
LOADS = [
    "TLD\tA\t802-5E\t     \t125\t \tFive cars\tEMU\t802\t125",
    "TLD\tA\t802-9E\t     \t125\t \tNine cars\tEMU\t802\t125",
    "TLD\tA\t802-9D\t     \t125\t \tNine cars, diesel\tDMU\t802\t125",
    "TLD\tA\t387\t     \t110\t \tNo CIF load\tEMU\t \t110",
    "TLD\tA\t345\t     \t90\t \tNine cars\tEMU\t345\t90",
    "TLD\tA\t66\t1600 \t60\tH\tFreight\tD\t1600\t60",
]


def tlk(origin, destination, srt, load="387//110", line="", speeds="0\t0", starts=ALWAYS, ends=""):
    traction, trailing, speed, gauge = [*load.split("/"), ""][:4]
    which = f"{origin}\t{destination}\t{line:3}\t{traction}\t{trailing:5}\t{speed}\t{gauge or ' '}"
    return f"TLK\tA\t{which}\t{speeds}\t{starts}\t{ends}\t{srt}\t"


def loc(tiploc, name):
    return f"LOC\tA\t{tiploc}\t{name}\t{ALWAYS}\t\t999999\t999999\tO\t4\t\tN\t "


def nwk(origin, destination, line="", metres="01500", ends=""):
    return f"NWK\tA\t{origin}\t{destination}\t{line:3}\t\t{ALWAYS}\t{ends}\tD\tD\t{metres}\tY\tY\tN\t4\tN\t \t0\t"


def plt(tiploc, platform):
    return f"PLT\tA\t{tiploc}\t{platform}\t{ALWAYS}\t\t240\t\tY\tY"


def whole(*rows, timetable="17-05-2026"):
    """With a header, and a trailer that counts them."""
    counts = "".join(
        f"\t{table}\t{sum(row.startswith(table) for row in rows)}\t0\t0" for table in ("LOC", "PLT", "NWK", "TLK")
    )
    return [f"PIF\t1\tCENTRE\tNR\t{timetable} 00:00:00\t12-12-2026 23:59:59\tI\tD\t{ALWAYS}", *rows, f"PIT{counts}"]


def content(rows):
    return "".join(f"{row}\r\n" for row in rows).encode("cp1252")


def loaded(rules, *files):
    extract = Extract()
    for rows in files:
        extract.read(rows)
    return with_bplan(rules, extract, "Made up.", "")
