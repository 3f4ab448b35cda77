"""The demo's people with no cases, a clock that tests move, and short ways to act as any of them."""

import threading
from datetime import UTC, datetime

from django.core import mail
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test import Client
from django.utils.datastructures import MultiValueDict
from rest_framework.test import APIClient

from consultations import engine
from consultations.engine.sweep import sweep
from consultations.forms.base import problems_of
from consultations.forms.receipt import Receipt
from consultations.mail import outbox
from consultations.procedure import PROCEDURES
from participants.models import Network, Organisation, Role, Token, User
from planning.phrases import LONDON
from proposals import tasks
from rulebook.imports import queue as imports
from tpr_workflow.demo import people

WORDING = {
    "network": "nr",
    "title": "Dwell at Slough",
    "statement": "Plan 1 minute.",
    "reasons": "Measured dwells are longer.",
    "implementation_date": "2030-05-19",
    "routes": ["GW103"],
}
DECISION = {"outcome": "accept", "reasons": "The evidence is sound.", "considerations": {"c": "It cuts delay."}}


def london(text):
    return datetime.fromisoformat(text).replace(tzinfo=LONDON).astimezone(UTC)


def upload(name, content):
    return SimpleUploadedFile(name, content if isinstance(content, bytes) else content.encode())


def errors_of(caught):
    return {problem.field: problem.message for problem in problems_of(caught.value.form)}


def at_once(*jobs):
    """Runs the jobs in threads released together, and returns each one's result or exception."""
    results = [None] * len(jobs)
    barrier = threading.Barrier(len(jobs))

    def run(index):
        barrier.wait()
        try:
            results[index] = jobs[index]()
        except Exception as error:
            results[index] = error
        finally:
            connection.close()

    threads = [threading.Thread(target=run, args=(index,)) for index in range(len(jobs))]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    return results


class World:
    def __init__(self, traveller):
        self.traveller = traveller
        people.create("password")
        User.objects.update(is_demo=False)
        Network.objects.update(kept_mail_is_notice=False)

    def user(self, who):
        """A code such as GW for its planner, or an address."""
        return User.objects.get(email=who) if "@" in who else people.planner(who)

    def at(self, text):
        self.traveller.move_to(london(text) if isinstance(text, str) else text)

    def work(self):
        """What the validation and mail workers would do."""
        while imports.run_next():
            pass
        tasks.finish_all()
        outbox.send_pending()

    def admin(self, code):
        """The organisation's own administrator, who is not the site's."""
        details = {"organisation_id": code, "role": Role.ADMINISTRATOR}
        return User.objects.get_or_create(email=f"office@{code.lower()}.example", defaults=details)[0].email

    def sweep(self, at=None):
        if at:
            self.at(at)
        result = sweep()
        assert result.failed == 0
        self.work()
        return result

    def open(self, who, kind, files=None, draft=False, receipt=None, work=True, **data):
        case = engine.open_case(
            PROCEDURES[kind], self.user(who), data, self._files(files), draft=draft, receipt=receipt
        )
        return self._after(case, work)

    def act(self, who, case, action, /, files=None, receipt=None, work=True, **data):
        return self._after(
            engine.perform(case, action, self.user(who), data, self._files(files), receipt=receipt), work
        )

    def receipt(self, code, at, by="post"):
        return Receipt(Organisation.objects.get(code=code), london(at), by)

    def propose(self, who="XR", **data):
        return self.open(who, "tpr_change", **WORDING | data)

    def notify(self, case, *consultees, who="NR", **data):
        data = {"consultees": list(consultees or ("GW", "HX")), "supports": True, "comments": "Sensible."} | data
        return self.act(who, case, "notify", **data)

    def consulting(self, *consultees, **data):
        """Proposed and notified now. From the fixture's start, responses are due on 2026-10-19 at 17:00."""
        return self.notify(self.propose(), *consultees, **data)

    def decide(self, case, who="NR", **data):
        return self.act(who, case, "decide", **DECISION | data)

    def deadline(self, case, name, holder=None):
        rows = case.deadlines.filter(name=name, is_current=True)
        return rows.get(about=holder) if holder else rows.get()

    def due(self, case, name, holder=None):
        return f"{self.deadline(case, name, holder).due_at.astimezone(LONDON):%Y-%m-%d %H:%M %Z}"

    def consultee(self, case, code):
        return case.consultees.get(organisation=code)

    def stage(self, case):
        case.refresh_from_db()
        return case.stage

    def mail(self, who):
        return [message for message in mail.outbox if message.to == [self.user(who).email]]

    def mailed(self):
        """The organisations that were mailed since this was last asked."""
        codes = {message.to[0].split("@")[1].split(".")[0].upper() for message in mail.outbox}
        mail.outbox.clear()
        return codes

    def api(self, who):
        client = APIClient()
        client.default_format = "json"
        client.credentials(HTTP_AUTHORIZATION=f"Bearer {Token.issue(self.user(who))}")
        return client

    def pages(self, who):
        client = Client()
        client.force_login(self.user(who))
        return client

    def _files(self, files):
        return MultiValueDict({name: [file] for name, file in (files or {}).items()})

    def _after(self, case, work):
        if work:
            self.work()
            case.refresh_from_db()
        return case
