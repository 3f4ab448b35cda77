"""tpr check."""

import json
import sys
from argparse import ArgumentParser
from importlib import import_module
from pathlib import Path

from planning import packs
from planning.formats.cells import parse_date
from planning.second_core import start_on_second_core


def run(name: str, arguments: list[str]) -> int:
    options = _parser().parse_args(arguments)

    wait_for_rules = start_on_second_core(lambda: packs.load(options.rules))
    # These imports are slow, so they are made here, while the rules load.
    from planning.checks import summary
    from planning.checks.files import Inputs
    from planning.checks.restriction_files import read_restrictions
    from planning.checks.schedules import check_on_two_cores
    from planning.formats.bplan.files import with_files

    if options.file.suffix.lower() not in (".csv", ".tsv", ".xlsx"):
        import_module("planning.formats.cif.feed")

    rules = with_files(wait_for_rules(), options.bplan, lambda warning: print(warning, file=sys.stderr))
    day = parse_date(options.date) if options.date else None
    inputs = Inputs.read([options.file, *options.updates], options.against, rules, day)
    restrictions = read_restrictions(options.restrictions, inputs.rules)
    report = check_on_two_cores(
        inputs.file.schedules, inputs.rules, inputs.against, day, possessions=restrictions.possessions
    )
    inputs.account_for(report)
    report.reading += restrictions.warnings

    if options.html:
        from planning.graph.report import as_html, save

        page = as_html(
            name=options.file.name,
            report=report,
            rules=inputs.rules,
            schedules=inputs.file.schedules,
            against=inputs.against,
            day=day,
        )
        save(options.html, page)
    if options.json:
        print(json.dumps(summary.as_json(report, inputs.rules)))
    else:
        print(summary.as_text(report, inputs.rules, everything=options.all))
    return 1 if report.count("error") else 0


def _parser() -> ArgumentParser:
    parser = ArgumentParser(
        "tpr check",
        description="Checks schedules against the Timetable Planning Rules.",
        epilog="Exit status: 0 no errors, 1 errors found, 2 unusable input.",
    )
    parser.add_argument("file", type=Path, help="a schedule spreadsheet, CIF or SCHEDULE JSON; plain, gz or zip")
    parser.add_argument("updates", type=Path, nargs="*", metavar="update", help="its update files, in order")
    parser.add_argument(
        "--rules",
        nargs="+",
        action="extend",
        required=True,
        metavar="PACK",
        help=f"{', '.join(packs.bundled_names())}, or the path of a pack",
    )
    parser.add_argument(
        "--against",
        type=Path,
        action="append",
        default=[],
        metavar="FILE",
        help="a timetable that the trains must fit into; give it again for each update",
    )
    parser.add_argument(
        "--bplan",
        type=Path,
        action="append",
        default=[],
        metavar="FILE",
        help="a BPLAN extract or table, for SRTs, links and names; give it again for each file",
    )
    parser.add_argument(
        "--restrictions",
        type=Path,
        action="append",
        default=[],
        metavar="FILE",
        help="a spreadsheet of restrictions of use that the trains must keep clear of; give it again for each file",
    )
    parser.add_argument("--date", metavar="DAY", help="check only the trains that start on this day")
    parser.add_argument("--all", action="store_true", help="list every finding, and not a few of each problem")
    parser.add_argument("--html", type=Path, metavar="FILE", help="also write a report with train graphs to this file")
    parser.add_argument("--json", action="store_true")
    return parser
