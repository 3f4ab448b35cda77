"""Makes a recorded request. The released commit and today's code both run this, so it uses only released names."""

import csv
from base64 import b64decode

from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from rest_framework.test import APIClient

from consultations.models import Case
from participants.models import User

MADE_AT = "2026-10-05T09:00:00+00:00"
PASSWORD = "a made-up password"


def token_of(email):
    """The installation holds this token for each of its users."""
    return f"tpr_made-up-for-{email}"


def send(call):
    """A call has `who`, `method` and `path`, and may have `data`, and `files` as a name and base64 for each field."""
    data = call.get("data", {})
    if not call["path"].startswith("/api/"):
        browser = Client()
        browser.force_login(User.objects.get(email=call["who"]))
        return getattr(browser, call["method"].lower())(call["path"], data)
    program = APIClient(headers={"Authorization": f"Bearer {token_of(call['who'])}"})
    method = getattr(program, call["method"].lower())
    if call["method"] == "GET":
        return method(call["path"])
    files = {field: SimpleUploadedFile(name, b64decode(text)) for field, (name, text) in call.get("files", {}).items()}
    return method(call["path"], data | files, format="multipart" if files else "json")


def answer_of(response):
    answer = {"status": response.status_code, "type": response.get("Content-Type", "").partition(";")[0]}
    if answer["type"] == "application/json":
        answer["body"] = response.json()
    elif answer["type"] == "text/csv":
        rows = csv.reader(response.getvalue().decode("utf-8-sig").splitlines())
        answer["body"] = {"columns": next(row for row in rows if any(row[1:]))}  # a note may come first
    return answer


def standing():
    """Where each case stands, with everything that has happened to it and every deadline that it has had."""
    return {
        case.reference: {
            "stage": case.stage,
            "outcome": case.outcome,
            "events": list(case.events.order_by("id").values_list("code", flat=True)),
            "deadlines": sorted(
                f"{row.name} {row.about_id} {row.due_at.isoformat()} {row.state}" for row in case.deadlines.all()
            ),
        }
        for case in Case.objects.all()
    }
