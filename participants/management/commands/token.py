from argparse import ArgumentParser
from typing import Any

from django.core.management import BaseCommand, CommandError
from django.db import transaction

from participants import access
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
        with transaction.atomic():
            change = f"An API token was made for {user.email}."
            access.tell(user.organisation, [change], by="the command tpr token, on the server")
            secret = Token.issue(user)
        self.stdout.write(secret)
