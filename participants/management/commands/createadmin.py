import secrets
from argparse import ArgumentParser
from typing import Any

from django.core.exceptions import ValidationError
from django.core.management import BaseCommand, CommandError
from django.db import transaction

from participants import access
from participants.models import Organisation, Role, User


class Command(BaseCommand):
    help = "Makes a site administrator and prints a generated password."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("email")
        parser.add_argument("--organisation", default="NR", help="its code (default: NR)")

    def handle(self, *args: Any, email: str, organisation: str, **options: Any) -> None:
        employer = Organisation.objects.filter(code=organisation.upper()).first()
        if employer is None:
            codes = ", ".join(Organisation.objects.values_list("code", flat=True))
            raise CommandError(f"There is no organisation {organisation}. Choose from {codes}.", returncode=2)
        user = User(email=email.strip(), organisation=employer, role=Role.ADMINISTRATOR, is_superuser=True)
        password = secrets.token_urlsafe(12)
        user.set_password(password)
        try:
            user.full_clean()
        except ValidationError as error:
            raise CommandError(f"{email}: {' '.join(error.messages)}", returncode=2) from error
        with transaction.atomic():
            access.tell_of_person(user, by="the command tpr createadmin, on the server")
            user.save()
        self.stdout.write(f"Made {user.email}, a site administrator at {employer}.\nPassword: {password}")
