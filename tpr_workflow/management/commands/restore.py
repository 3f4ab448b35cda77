from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError

from tpr_workflow.management.commands.backup import contents
from tpr_workflow.operations.backup.restoring import broken_chains, restore

MOST_SKIPPED = 10_000_000


class Command(BaseCommand):
    help = "Fills an empty installation from a backup, and verifies every event chain. Stop the service first."
    requires_system_checks = ()

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path)
        parser.add_argument(
            "--skip",
            type=int,
            metavar="N",
            help="how many references to skip, as they may have been given out since the backup. "
            "Give 0 to move an installation that was stopped before its backup (default: by the backup's age)",
        )

    def handle(self, *args: Any, file: Path, skip: int | None = None, **options: Any) -> None:
        if skip is not None and not 0 <= skip <= MOST_SKIPPED:
            raise CommandError(f"--skip must be from 0 to {MOST_SKIPPED:,}.")
        manifest = restore(file, skip)
        self.stdout.write(f"Restored {contents(manifest)}, as at {manifest['made_at']}.")
        if skipped := manifest["skipped"]:
            self.stdout.write(f"References skip {skipped:,}. Uids and ids skip too, so none is given out twice.")
        if faults := broken_chains() + [f"The backup lacks the file {name}." for name in manifest["missing"]]:
            raise CommandError("\n".join(["The record is not whole.", *faults]))
        self.stdout.write("Every event chain verifies.")
