"""Notice that arrived otherwise than by the service's mail: the party opened the case, or the manager told it."""

from dataclasses import dataclass
from datetime import datetime

from django.core.exceptions import ValidationError

from consultations.clocks import deadlines, notice
from consultations.forms.base import ActionForm
from consultations.forms.fields import Choices, Instant, Text
from consultations.forms.receipt import to_the_minute
from consultations.models import Audience, Deadline, Event
from consultations.procedure import Action, Party
from consultations.record.step import Step
from consultations.record.visibility import Access
from consultations.record.wording import Entry, Row, instant, words_for
from consultations.refusals import OutOfTurn
from planning.phrases import show_instant


class NoticeGivenForm(ActionForm):
    intro = (
        "For an organisation that its mail has not reached, and that you have told by letter or in another way. "
        "Its time to appeal runs from then, and its silence counts from then on."
    )
    button = "Record the notice"
    version = None  # type: ignore[assignment]

    organisations = Choices("Who was given notice?")
    given_at = Instant("When did it reach them?", "London time. Left empty, it is now.", required=False)
    how = Text("How was it given?", "Such as by recorded delivery, with its number.", rows=2)

    def prepare(self) -> None:
        self.unreached = notice.unreached(self.case)
        names = {deadline.holder.pk: str(deadline.holder) for deadline in self.unreached}
        self.offer("organisations", list(names.items()))

    def clean_given_at(self) -> datetime:
        given_at: datetime = self.cleaned_data["given_at"] or self.at
        if given_at > self.at:
            raise ValidationError("That is in the future.")
        chosen = self.cleaned_data.get("organisations", ())
        for deadline in self.unreached:
            if deadline.about_id in chosen and given_at < to_the_minute(deadline.started_at):
                written = show_instant(deadline.started_at)
                raise ValidationError(f"The notice to {deadline.holder} was not written until {written}.")
        return given_at


@dataclass(frozen=True)
class _NoticeInput:
    organisations: list[str]
    given_at: datetime
    how: str


def note_arrival(step: Step, deadline: Deadline, at: datetime) -> None:
    deadline.noticed_at = at
    deadline.save(update_fields=("noticed_at",))
    if deadline.name == notice.APPEAL:
        deadlines.run_from_notice(step, deadline)


def _record_notice(step: Step) -> None:
    given = step.input(_NoticeInput)
    reached = [deadline for deadline in notice.unreached(step.case) if deadline.about_id in given.organisations]
    for organisation in dict.fromkeys(deadline.holder for deadline in reached):
        data = {"given_at": given.given_at, "how": given.how}
        step.record("notice_recorded", data, audience=Audience.BILATERAL, about=organisation)
    for deadline in reached:
        note_arrival(step, deadline, given.given_at)


def _someone_is_unreached(access: Access, at: datetime) -> None:
    if not notice.unreached(access.case):
        raise OutOfTurn("Every notice that a deadline runs from has reached its organisation.")


RECORD_NOTICE = Action(
    name="record_notice",
    label="Record notice given another way",
    by=Party.MANAGER,
    stages=(),
    effect=_record_notice,
    form=NoticeGivenForm,
    guard=_someone_is_unreached,
)


@words_for("notice_recorded")
def _recorded(event: Event) -> Entry:
    given_at = instant(event.data["given_at"])
    return Entry(
        f"Notice reached {event.about} another way",
        [Row("When", given_at), Row("How", event.data["how"])],
        subject="Notice recorded",
        confirmation=f"It is recorded that notice reached {event.about} on {given_at}.",
    )
