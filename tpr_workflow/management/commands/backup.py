from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError

from planning.phrases import counted
from tpr_workflow.operations.backup.writing import write


class Command(BaseCommand):
    help = "Writes the database and the files to one zip. The service can keep running."
    requires_system_checks = ()

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path)

    def handle(self, *args: Any, file: Path, **options: Any) -> None:
        manifest = write(file)
        self.stdout.write(f"Wrote {contents(manifest)} to {file}.")
        if manifest["missing"]:
            raise CommandError(f"It lacks evidence that the file store has lost: {', '.join(manifest['missing'])}.")


def contents(manifest: dict[str, Any]) -> str:
    cases = counted(manifest["rows"]["consultations_case"], "case")
    events = counted(manifest["rows"]["consultations_event"], "event")
    return f"{cases}, {events} and {counted(len(manifest['files']), 'file')}"
