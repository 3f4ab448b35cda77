import os
import sys
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError
from django.db import Error

from consultations.actions import bouncing
from foundation.safe_errors import describe
from planning.errors import InputError


class Command(BaseCommand):
    help = "Reads one returned message, from a file or a pipe. If it is a bounce, its mail counts as not delivered."
    requires_system_checks = ()

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", nargs="?", type=Path, help="By default, standard input.")

    def handle(self, *args: Any, file: Path | None, **options: Any) -> None:
        try:
            raw = file.read_bytes() if file else sys.stdin.buffer.read()
        except OSError as error:
            raise InputError(f"Cannot read {file or 'standard input'}: {describe(error)}.") from None
        try:
            received = bouncing.receive(raw)
        except Error as error:
            # With this status, the mail server keeps the message and offers it again.
            problem = f"The database could not be used ({describe(error)})."
            raise CommandError(problem, returncode=os.EX_TEMPFAIL) from None
        self.stdout.write(received.value)
