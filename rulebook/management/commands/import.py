import json
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand
from tqdm import tqdm

from participants.models import Network
from planning.errors import InputError, quoted
from rulebook.api.imports import ImportSerializer
from rulebook.imports import queue
from rulebook.imports.wording import OUTCOMES, in_words
from rulebook.models import Import

_BAR = "{percentage:3.0f}%|{bar:25}| {elapsed}<{remaining} {desc}"


class Command(BaseCommand):
    help = "Loads CIF, SCHEDULE JSON, a schedule spreadsheet or BPLAN. Each file takes effect whole or not at all."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("files", type=Path, nargs="+", metavar="FILE", help="plain, gz or zip; updates in order")
        parser.add_argument("--network", required=True, help="such as nr")
        parser.add_argument("--json", action="store_true", help="print a line of JSON for each file")

    def handle(self, *args: Any, **options: Any) -> None:
        networks = {network.pk: network for network in Network.objects.all()}
        if not (network := networks.get(options["network"].lower())):
            raise InputError(f"{quoted(options['network'])} is not one of the networks: {', '.join(sorted(networks))}.")
        for path in options["files"]:
            row = _with_a_bar(network, path)
            if options["json"]:
                self.stdout.write(json.dumps(ImportSerializer(row).data))
            if row.state != Import.State.DONE:
                raise InputError(*(f"{row.name}: {line}" for line in (*row.problems, row.summary)))
            if not options["json"]:
                cases = (f"{told['case']}: {OUTCOMES[told['outcome']]}: {in_words(told)}" for told in row.cases)
                self.stdout.write("\n  ".join([f"{row.name}: {row.summary}", *row.warnings, *cases]))


def _with_a_bar(network: Network, path: Path) -> Import:
    with tqdm(total=1000, desc=path.name, bar_format=_BAR, leave=False, disable=None) as bar:

        def show(activity: str, fraction: float) -> None:
            bar.set_description_str(activity, refresh=False)
            bar.update(int(fraction * 1000) - bar.n)

        return queue.run_here(network, path, show)
