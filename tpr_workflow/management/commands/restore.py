from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError

from tpr_workflow.management.commands.backup import contents
from tpr_workflow.operations.backup.restoring import broken_chains, restore


class Command(BaseCommand):
    help = "Fills an empty installation from a backup, and verifies every event chain. Stop the service first."
    requires_system_checks = ()

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path)

    def handle(self, *args: Any, file: Path, **options: Any) -> None:
        manifest = restore(file)
        self.stdout.write(f"Restored {contents(manifest)}, as at {manifest['made_at']}.")
        if faults := broken_chains() + [f"The backup lacks the file {name}." for name in manifest["missing"]]:
            raise CommandError("\n".join(["The record is not whole.", *faults]))
        self.stdout.write("Every event chain verifies.")
