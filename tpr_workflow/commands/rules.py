"""tpr rules read."""

import json
import sys
from argparse import ArgumentParser
from dataclasses import replace
from pathlib import Path

from planning import packs
from planning.errors import InputError
from planning.formats.bplan.files import read_bplan
from planning.formats.csv_export import write_csv
from planning.formats.rule_sheet import as_table
from planning.formats.text import read_limited
from planning.phrases import counted
from planning.published import report
from planning.published.outcomes import Reading
from planning.published.reading import read, rows_of
from planning.rules.catalogue import Catalogue


def run(name: str, arguments: list[str]) -> int:
    parser = ArgumentParser(
        "tpr rules",
        description="Shows how a published headway or geography table would be read. It stores nothing.",
        epilog="Exit status: 0 read, even with rows to review; 2 unusable input.",
    )
    parser.add_argument("action", choices=["read"])
    parser.add_argument("file", type=Path, help="text, TSV, CSV, XLSX or DOCX")
    parser.add_argument("--bplan", type=Path, action="append", metavar="FILE", help="match names from its LOC table")
    parser.add_argument("--rules", action="append", default=[], metavar="PATH", help="match names from these rules too")
    parser.add_argument("--out", type=Path, metavar="RULES.csv", help="write the values that have their TIPLOCs")
    parser.add_argument("--json", action="store_true")
    options = parser.parse_args(arguments)

    content = read_limited(options.file)
    try:
        rows, passed_over = rows_of(content)
    except InputError as error:
        raise InputError(*(f"{options.file.name}: {problem}" for problem in error.problems)) from error
    rules = packs.load([*packs.bundled_names(), *options.rules])
    if options.bplan:
        rules = replace(rules, catalogue=Catalogue(read_bplan(options.bplan)))
    reading = read(rows, rules)
    if options.out:
        _write(options.out, options.file, reading)
    print(json.dumps(report.as_json(reading, passed_over)) if options.json else report.as_text(reading, passed_over))
    return 0


def _write(path: Path, source: Path, reading: Reading) -> None:
    if not (values := reading.rules):
        raise InputError(f"No row has a TIPLOC for every place, so {path} was not written. Add --bplan.")
    if path.exists() and path.samefile(source):
        raise InputError("--out names the file that is being read. Give another.")
    if path.suffix.lower() == ".xlsx":
        from planning.formats.workbooks import write_workbook  # openpyxl is slow to import

        content = write_workbook("Rules", as_table(values))
    else:
        content = write_csv(as_table(values))
    try:
        path.write_bytes(content)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from error
    left = len(reading.outcomes) - reading.placed
    print(f"Wrote {counted(len(values), 'value')} to {path}, leaving out {counted(left, 'row')}.", file=sys.stderr)
