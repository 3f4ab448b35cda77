"""The train in the editor. It travels with the page, signed, so that nothing is stored until it is saved."""

from dataclasses import dataclass

from django.core import signing

from consultations.refusals import TooMuch
from participants.models import Organisation
from planning.trains.schedule import Schedule

_SALT = "train editor"


@dataclass(frozen=True)
class Draft:
    """`action` adds or amends. If the train is one of a request's, `index` is its place in that `version` of it."""

    train: Schedule
    action: str
    network: str
    stock: str = ""
    reference: str = ""
    version: int = 0
    index: int = 0
    # Of the request's trains as they were opened, since a draft's version never changes.
    digest: str = ""
    # What it was when it was opened, by which it is found again if the request changes meanwhile.
    opened_as: str = ""

    def signed(self, organisation: Organisation) -> str:
        values = vars(self) | {"train": self.train.pack()}
        return signing.Signer(salt=f"{_SALT} {organisation.pk}").sign_object(values, compress=True)

    @classmethod
    def read(cls, signed: str, organisation: Organisation) -> "Draft":
        try:
            values = signing.Signer(salt=f"{_SALT} {organisation.pk}").unsign_object(signed)
        except signing.BadSignature:
            raise TooMuch("The editor's page is damaged, or is another organisation's. Open the train again.") from None
        return cls(**values | {"train": Schedule.unpack(values["train"])})
