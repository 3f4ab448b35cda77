"""Turns the editor's trains into a request, or into the next version of the request that they came from."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from consultations import engine
from consultations.cases import unseen
from consultations.cases.confirmation import Confirmation, Witness
from consultations.models import Case
from consultations.procedure import DRAFT, Action
from consultations.record.visibility import find_case
from consultations.refusals import OutOfTurn
from foundation import current_time
from participants.models import User
from planning.drafting.building import how_timed
from planning.trains.slot_changes import ADD
from proposals.editor.updating import Editor
from proposals.models import Tovr
from proposals.tovr import naming
from proposals.tovr.keeping import EDITED, EditedTrains, schedule_files
from proposals.tovr.procedure import TOVR


class Saved(NamedTuple):
    case: Case
    confirmation: Confirmation


def save(
    editor: Editor,
    user: User,
    posted: Mapping[str, Any],
    as_draft: bool,
    alongside: engine.Alongside = lambda case: None,
) -> Saved:
    if editor.draft.reference:
        return _save_into_its_request(editor, user, posted=posted, as_draft=as_draft, alongside=alongside)
    train = editor.draft.train
    note = how_timed(train, editor.surroundings.rules) if editor.draft.action == ADD else ""
    data = {
        "network": "",  # worked out from the train, whose route may have changed
        "reasons": posted.get("reasons", ""),
        EDITED: EditedTrains(editor.changes, reading=[f"{train.name}: {note}"] if note else []),
    }
    return open_request(user, data, as_draft, alongside)


def open_request(
    user: User, data: Mapping[str, Any], as_draft: bool = False, alongside: engine.Alongside = lambda case: None
) -> Saved:
    witness = Witness()

    def begin(case: Case) -> None:
        alongside(case)
        witness.begin(case)

    case = engine.open_case(TOVR, user, data, draft=as_draft, alongside=begin)
    return Saved(case, witness.confirm(case, _action_that_saves(DRAFT, as_draft), user))


def _save_into_its_request(
    editor: Editor, user: User, posted: Mapping[str, Any], as_draft: bool, alongside: engine.Alongside
) -> Saved:
    draft = editor.draft
    case = find_case(user.organisation, draft.reference)
    rules = editor.surroundings.rules
    action = _action_that_saves(case.stage, as_draft)
    seen = unseen.read_sequence(posted.get(unseen.LAST_SEEN))
    witness = Witness()

    def refuse_if_overtaken(current: Case) -> None:
        unseen.refuse_if_stale(current, action, user, seen=seen)
        if current.version != draft.version or Tovr.of(current).trains_digest != draft.digest:
            raise OutOfTurn(f"{case.reference} has changed since you opened this train. Open it again from there.")

    def begin(current: Case) -> None:
        alongside(current)
        refuse_if_overtaken(current)
        witness.begin(current)

    refuse_if_overtaken(case)
    tovr = Tovr.of(case)
    before = tovr.request.requested
    changes = [*before[: draft.index], *editor.changes, *before[draft.index + 1 :]]
    form = engine.build_form(action, case, user.organisation, data=None, files=None, at=current_time.now())
    data = form.starting_values() | {
        "network": "",
        "title": "" if case.title == naming.title_of(before, rules) else case.title,
        "reasons": posted.get("reasons", ""),
        "what_changed": f"Changed in the editor: {editor.changes[0].in_words(rules)}.",
        "trains": [],
        "removals": [],
        "kept_trains": [],
        "stock": "",
        "remove_files": schedule_files(case),
        EDITED: EditedTrains(changes, reading=tovr.reading),
    }
    case = engine.perform(case, action.name, user, data, alongside=begin)
    return Saved(case, witness.confirm(case, action, user))


def _action_that_saves(stage: str, as_draft: bool) -> Action:
    if stage != DRAFT:
        return TOVR.action("revise")
    return TOVR.action("edit" if as_draft else "submit")
