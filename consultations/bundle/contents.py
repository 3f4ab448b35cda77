"""What a bundle says."""

import hashlib
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence, Set
from dataclasses import dataclass, field
from typing import Any

from consultations.actions.proposing import content_rows
from consultations.actions.side import notices_of
from consultations.cases.reading import Reading
from consultations.clocks import assumed
from consultations.models import Audience, Event, Mail
from consultations.record.visibility import Access
from consultations.record.wording import Row, describe_all
from foundation import current_time
from planning.audit import seal
from planning.audit.bundle import FORMAT
from planning.phrases import counted, listed_with, show_instant


@dataclass(frozen=True)
class Block:
    heading: str = ""
    note: str = ""
    rows: Sequence[Row] = ()


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block]
    # Further files for the zip, by name.
    files: Mapping[str, bytes] = field(default_factory=dict)


# Gives a further section, such as findings, or None if the case has nothing of the sort for this reader.
Annex = Callable[[Access], Section | None]
ANNEXES: list[Annex] = []


def register_annex(annex: Annex) -> None:
    """For an app's `AppConfig.ready`. Annexes appear in the order in which they were registered."""
    if annex not in ANNEXES:
        ANNEXES.append(annex)


class Contents:
    """A bundle is made to be handed on, so it leaves out the reader's drafts and private comments unless asked."""

    def __init__(self, reading: Reading, with_private: bool) -> None:
        self.reading = reading
        self.case = reading.case
        self.access = reading.access
        self.with_private = with_private or not self.case.submitted_at
        # Up to the count that the rest of the case was read at.
        events = self.case.events.filter(sequence__lte=self.case.event_count).order_by("sequence")
        self.every_event = list(events.select_related("about", "organisation"))
        self.entries = describe_all(filter(self._holds, self.every_event))
        listed = [file for event, _ in self.entries for file in event.data.get("files", ())]
        named = {file["id"] for file in listed if not file.get("redacted")}
        self.files = [attachment for attachment in reading.attachments if attachment.pk in named]
        self.annexes = [section for annex in ANNEXES if (section := annex(self.access))]

    def chain(self) -> dict[str, Any]:
        entries = [self._link(event) for event in self.every_event]
        return {"format": FORMAT, "case": self.case.reference, "head": self.case.chain_head, "entries": entries}

    def sealed_chain(self, drawn: Mapping[str, bytes]) -> dict[str, Any]:
        """`drawn` are the files, by name, that were drawn from the record. An old case has no key."""
        record = self.chain()
        record["files"] = {name: _size_and_hash(content) for name, content in drawn.items()}
        number = seal.sealer(record["entries"])
        return seal.signed(record, self.every_event[number - 1].sealing_key if number else seal.new_key())

    def sections(self, lost_files: Set[int]) -> list[Section]:
        outcomes = [self._event(event, entry.headline, entry.rows) for event, entry in self.entries if entry.is_outcome]
        chronology = [
            self._event(event, entry.headline, [*entry.rows, *entry.enclosed]) for event, entry in self.entries
        ]
        sections = [
            Section("Summary", [Block(rows=self._summary())]),
            Section("Proposal", [Block(rows=content_rows(self.case, self.case.content))]),
            Section("Responses", list(self._responses())),
            Section("Decision and criteria", outcomes),
            Section("Deadline workings", list(self._deadlines())),
            *self.annexes,
            Section("Chronology", chronology),
            Section("Notices as sent", list(self._notices())),
            Section("Evidence files", list(self._files(lost_files))),
        ]
        return [section for section in sections if section.blocks]

    def _holds(self, event: Event) -> bool:
        return self.access.sees(event) and (self.with_private or event.audience != Audience.OWN)

    def _link(self, event: Event) -> dict[str, Any]:
        """Of an event that is withheld it gives only the digest, which is enough to verify the chain."""
        if self._holds(event):
            return event.as_entry()
        return {"hash": event.hash, "digest": event.digest}

    def _what_it_holds(self) -> str:
        count = f"{len(self.entries)} of {counted(len(self.every_event), 'event')}"
        withheld = len(self.every_event) - len(self.entries)
        private = "included" if self.with_private else "left out"
        sentences = [
            f"{count}; {withheld} withheld." if withheld else f"{count}.",
            f"The organisation's own drafts and private comments are {private}.",
        ]
        if redacted := [str(event.sequence) for event, _ in self.entries if event.redacted_in]:
            sentences.append(f"Redacted in part: {listed_with(redacted)}.")
        if self.access.is_manager:
            sentences.append("It holds what only the manager may see, such as confidential responses.")
        return " ".join(sentences)

    def _summary(self) -> list[Row]:
        case = self.case
        return [
            Row("Case", f"{case.procedure.label} {case.reference}, version {case.version}"),
            Row("Proposal number", case.proposal_number),
            Row("Network", "\n".join(f"{network}, managed by {network.manager}" for network in case.networks)),
            Row("Proposer", str(case.proposer)),
            Row("Stage", ". ".join(filter(None, [case.stage_label, case.outcome_label]))),
            Row("Made", f"{show_instant(current_time.now())}, for {self.access.organisation}. Times are London time."),
            Row("What it holds", self._what_it_holds()),
            Row("Latest hash", case.chain_head),
            Row(
                "To verify it",
                "Run `tpr audit verify` on the zip, with --hash and the hash at the foot of a mail that you kept. "
                "That checks the events, the evidence and this PDF, and says what is withheld or redacted.",
            ),
        ]

    def _event(self, event: Event, headline: str, rows: Sequence[Row]) -> Block:
        when = show_instant(event.effective_at)
        recorded = show_instant(event.recorded_at)
        if recorded != when:
            when += f", recorded {recorded}"
        return Block(f"{event.sequence}. {headline}", f"{when}; {event.actor_email or 'automatic'}", rows)

    def _responses(self) -> Iterator[Block]:
        said = {event.pk: entry.rows for event, entry in self.entries}
        for standing in self.reading.consultees:
            if standing.position is None:
                yield Block(str(standing.organisation), "Its response is not open to this reader.")
                continue
            rows = [
                Row("Position", standing.position_label or ""),
                Row("Right of appeal", "Kept" if standing.may_appeal else "Lost"),
            ]
            if response := standing.response:
                rows.append(Row("Received", show_instant(response.effective_at)))
                rows += said.get(response.pk, ())
            yield Block(str(standing.organisation), rows=rows)

    def _deadlines(self) -> Iterator[Block]:
        every_deadline = self.case.deadlines.select_related("about").order_by("started_at", "id")
        for deadline in self.access.only_visible(every_deadline):
            clock = deadline.clock
            state = deadline.get_state_display()
            if deadline.settled_at:
                state += f", {show_instant(deadline.settled_at)}"
            yield Block(
                heading=f"{clock.label} ({deadline.about})" if deadline.about else clock.label,
                note=f"{clock.clause}. {assumed.PERIOD}" if deadline.assumed else f"{clock.clause}.",
                rows=[
                    Row("Due", show_instant(deadline.due_at)),
                    Row("Working", "\n".join(deadline.working)),
                    Row("If nobody acts", deadline.silence),
                    Row("State", state if deadline.is_current else f"{state}. It was set aside."),
                ],
            )

    def _notices(self) -> Iterator[Block]:
        copies: dict[tuple[str, str, str], list[Mail]] = defaultdict(list)
        for mail in notices_of(self.access).defer("html").order_by("id"):
            copies[mail.organisation_id, mail.subject, mail.text].append(mail)
        for (_, subject, text), mails in copies.items():
            rows = [Row("To", "\n".join(map(_delivery, mails))), Row("Text", text)]
            yield Block(subject, f"Written {show_instant(mails[0].created_at)}", rows)

    def _files(self, lost: Set[int]) -> Iterator[Block]:
        for file in self.files:
            note = f"From {file.about}; {counted(file.size, 'byte')}."
            if file.pk in lost:
                note += " It is missing from the file store, so this bundle lacks it."
            yield Block(f"{file.pk}. {file.name}", note, [Row("SHA-256", file.sha256)])


def _size_and_hash(content: bytes) -> dict[str, Any]:
    return {"size": len(content), "sha256": hashlib.sha256(content).hexdigest()}


def _delivery(mail: Mail) -> str:
    when = f" {show_instant(mail.delivered_at)}" if mail.delivered_at else ""
    error = f" ({mail.last_error})" if mail.last_error else ""
    return f"{mail.address or 'Nobody'}: {mail.get_state_display().lower()}{when}{error}. {mail.message_id}"
