"""Recording something that reached the manager by email or post."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from django.core.exceptions import ValidationError

from consultations.forms.fields import Choice, Dropdown, Instant
from consultations.forms.guided import GuidedForm
from consultations.refusals import Invalid
from foundation import current_time
from participants.models import Organisation

LONGEST_AGO = timedelta(days=366)


def to_the_minute(instant: datetime) -> datetime:
    """For comparing with a time of receipt, which a form gives without seconds."""
    return instant.replace(second=0, microsecond=0)


@dataclass(frozen=True)
class Receipt:
    """Who sent something, when it arrived, and whether `by` email or post."""

    organisation: Organisation
    at: datetime
    by: str


class ReceiptForm(GuidedForm):
    on_behalf_of = Dropdown("Who sent it?", lambda: [("", "Choose"), *Organisation.objects.values_list("code", "name")])
    received_at = Instant(
        "When did it arrive?", "London time. Deadlines are judged by this, not by when you record it."
    )
    received_by = Choice("How did it arrive?", {"email": "By email", "post": "By post"})

    def offer_senders(self, senders: list[Organisation]) -> None:
        field: Any = self.fields["on_behalf_of"]
        field.choices = [("", "Choose"), *((sender.code, sender.name) for sender in senders)]
        if len(senders) == 1:
            self.initial["on_behalf_of"] = senders[0].code

    def clean_received_at(self) -> datetime:
        received: datetime = self.cleaned_data["received_at"]
        if received > current_time.now():
            raise ValidationError("That is in the future.")
        if received < current_time.now() - LONGEST_AGO:
            raise ValidationError("That is more than a year ago.")
        return received

    def receipt(self) -> Receipt:
        if not self.is_valid():
            raise Invalid(self)
        data = self.cleaned_data
        sender = Organisation.objects.get(pk=data["on_behalf_of"])
        return Receipt(organisation=sender, at=data["received_at"], by=data["received_by"])
