"""Earlier releases stored the text of each failure to send, which could hold the mail server's password.

Only its codes are kept. The alerts that repeated it to the manager lose it too.
"""

import re
from typing import Any

from django.db import migrations
from django.db.models import F, Value
from django.db.models.functions import Replace
from django.utils.html import escape

NO_ADDRESS = "550 The organisation has no notice address and no planner."
CODES = re.compile(r"[45]\d\d( [45]\.\d{1,3}\.\d{1,3})?(?= |$)")


def in_our_words(stored: str) -> str:
    if stored == NO_ADDRESS:
        return stored
    codes = CODES.match(stored)
    return f"The mail server refused it ({codes[0]})." if codes else "The mail server could not be used."


def forget(apps: Any, schema_editor: Any) -> None:
    mails = apps.get_model("consultations", "Mail").objects
    for stored in set(mails.exclude(last_error="").values_list("last_error", flat=True)):
        safe = in_our_words(stored)
        alike = mails.filter(last_error=stored)
        cases = list(alike.filter(state="failed").exclude(case=None).values_list("case", flat=True).distinct())
        for case in cases:
            mails.filter(case=case, text__contains=f"Reason: {stored}").update(
                text=Replace(F("text"), Value(f"Reason: {stored}"), Value(f"Reason: {safe}")),
                html=Replace(F("html"), Value(escape(stored)), Value(safe)),
            )
        alike.update(last_error=safe)


class Migration(migrations.Migration):
    dependencies = [("consultations", "0011_held_and_bounced_mail")]

    operations = [migrations.RunPython(forget, migrations.RunPython.noop)]
