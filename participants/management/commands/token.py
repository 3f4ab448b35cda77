from argparse import ArgumentParser
from typing import Any

from django.core.management import BaseCommand, CommandError

from participants.models import Token, User


class Command(BaseCommand):
    help = "Prints a new API token for a user. It is shown once."
    requires_system_checks = ()

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("email")

    def handle(self, *args: Any, email: str, **options: Any) -> None:
        user = User.objects.filter(email=email.strip().lower()).first()
        if user is None or not user.may_sign_in:
            raise CommandError(f"No active user has the address {email}.", returncode=2)
        self.stdout.write(Token.issue(user))
