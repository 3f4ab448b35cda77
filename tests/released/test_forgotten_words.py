"""What earlier releases stored of a mail server's words is taken out."""

from importlib import import_module

from django.apps import apps

from consultations import engine
from consultations.models import Audience, Mail

migration = import_module("consultations.migrations.0012_forget_mail_servers_words")
ECHO = "550 5.7.1 <s3cret> may not send"


def test_stored_errors_and_the_alerts_that_repeated_them_keep_only_their_codes(upgraded):
    first, second, alert = Mail.objects.exclude(case=None).filter(case=Mail.objects.exclude(case=None)[0].case)[:3]
    Mail.objects.filter(pk=first.pk).update(last_error="ascii \x01user\x01s3cret£ 12 13 ordinal not in range(128)")
    Mail.objects.filter(pk=second.pk).update(last_error=ECHO, state="failed")
    Mail.objects.filter(pk=alert.pk).update(text=f"Reason: {ECHO}\n", html="550 5.7.1 &lt;s3cret&gt; may not send")
    migration.forget(apps, None)
    assert "s3cret" not in str(list(Mail.objects.values()))
    assert Mail.objects.get(pk=first.pk).last_error == "The mail server could not be used."
    assert Mail.objects.get(pk=alert.pk).text == "Reason: The mail server refused it (550 5.7.1).\n"


def test_an_old_event_is_put_into_words_without_the_servers(world):
    case = world.consulting("GW")
    data = {"address": "planner@gw.example", "error": ECHO}
    engine.note(case, lambda step: step.record("notice_failed", data, Audience.MANAGER, case.proposer))
    page = world.pages("NR").get(f"/cases/{case}/").text
    assert "It was refused (550 5.7.1)." in page
    assert "s3cret" not in page
