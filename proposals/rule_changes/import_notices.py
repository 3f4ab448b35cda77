"""Tells a manager of another's imported values that reach its network. A case tells it in the usual way."""

from typing import Any

from django.conf import settings
from django.template.loader import render_to_string
from django.urls import reverse

from consultations import jobs
from consultations.mail.notices import addresses_of
from consultations.models import Mail
from foundation import current_time
from planning.phrases import counted, show_date
from planning.rules import Rule, Rules, wording
from rulebook.models import Edition
from rulebook.rules import rules_in_force, values_of
from rulebook.territory.imported import reaching_others

_MOST_LISTED = 50


def tell_other_managers(edition: Edition, ended: list[Rule], **signal: Any) -> None:
    """When it is stored, and again if it is withdrawn. `ended` are earlier values that it ends and does not replace."""
    rules = rules_in_force()
    now = current_time.now()
    done = "withdrawn" if edition.withdrawn else "imported"
    for network, values in reaching_others([*values_of(edition), *ended], edition.network, rules).items():
        subject = f"{edition.network.manager} has {done} {counted(len(values), 'value')} affecting {network}"
        context = {
            "subject": subject,
            "edition": edition,
            "starts": show_date(edition.starts),
            "values": [_in_words(rule, rules, ends=rule in ended) for rule in values[:_MOST_LISTED]],
            "more": max(len(values) - _MOST_LISTED, 0),
            "link": settings.BASE_URL + reverse("editions"),
        }
        text = render_to_string("emails/import_notice.txt", context)
        # With nobody to write to, the row is still kept, and shows as failed.
        for address in addresses_of(network.manager) or [""]:
            Mail.objects.create(
                organisation=network.manager,
                address=address,
                subject=subject,
                text=text,
                created_at=now,
                due_at=now,
            )
        jobs.wake(jobs.SEND_MAIL)


def _in_words(rule: Rule, rules: Rules, ends: bool) -> str:
    value = "ends" if ends else wording.value(rule) or rule.note or "applies"
    return f"{wording.subject(rule, rules)}: {value}"
