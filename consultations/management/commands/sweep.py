from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, CommandError

from consultations.actions import bouncing
from consultations.engine.sweep import sweep
from consultations.mail import mailbox, outbox
from planning.phrases import counted


class Command(BaseCommand):
    help = "Settles whatever is due, once, and sends the waiting mail if a mail server is set."

    def handle(self, *args: Any, **options: Any) -> None:
        mailbox.read(bouncing.receive)
        result = sweep()
        # With no server set here, mail is left for the running service, whose environment may have one.
        sent = outbox.send_pending() if settings.EMAIL_HOST else 0
        self.stdout.write(f"{counted(result.cases, 'case')} brought up to date, {counted(sent, 'mail')} sent.")
        if result.failed:
            raise CommandError(f"{counted(result.failed, 'case')} could not be settled. The reasons are above.")
