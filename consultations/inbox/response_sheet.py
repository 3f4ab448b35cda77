"""Answering a consultation item by item in a spreadsheet."""

import re
from collections.abc import Iterator
from typing import Any

from consultations import engine
from consultations.forms.base import ActionForm
from consultations.models import Case, Position
from consultations.record.visibility import Access
from consultations.refusals import Unknown
from planning.durations import parse_minutes
from planning.errors import MAX_PROBLEMS, InputError, quoted
from planning.formats.cells import parse_code
from planning.formats.csv_export import unguarded
from planning.formats.tables import Layout, TableRow, read_rows

GENERAL = "general"
_HEADINGS = {
    "case": ("Case",),
    "version": ("Version",),
    "item": ("Item",),
    "subject": ("Subject",),
    "proposed": ("Proposed",),
    "response": ("Your response (agree or object)",),
    "value": ("Your value (minutes)", "Your value"),
    "reasons": ("Your reasons",),
}
_LAYOUT = Layout(_HEADINGS, ("case", "version", "item", "response", "reasons"))
_AGREE = ("agree", "agreed", "accept", "accepted", "yes", "y")
_OBJECT = ("object", "objection", "disagree", "reject", "counter-proposal", "counter proposal", "no", "n")


def has_one(access: Access) -> bool:
    return access.consultee is not None and bool(access.case.procedure.items(access.case.content))


def blank_form(access: Access) -> ActionForm:
    if not has_one(access):
        raise Unknown("This case has no items for your organisation to answer one by one.")
    return engine.blank_form(access.case.procedure.action("respond"), access.case, access.organisation)


def rows(access: Access) -> Iterator[list[str]]:
    """The heading, a row for general comments, and one for each item, with the response so far."""
    case = access.case
    so_far = blank_form(access).starting_values()
    general, objections = _split(so_far)
    yield [names[0] for names in _HEADINGS.values()]
    start = [case.reference, str(case.version)]
    yield [*start, GENERAL, "Any general comments", "An item that you leave empty is agreed.", "", "", general]
    for number, item in enumerate(case.procedure.items(case.content), 1):
        reasons = objections.get(str(number), "")
        value = so_far.get("values", {}).get(str(number), "")
        yield [*start, str(number), item.label, item.text, "object" if reasons or value else "", value, reasons]


def read(access: Access, content: bytes) -> dict[str, Any]:
    """The input of the `respond` action that a filled-in sheet amounts to."""
    answers = _Answers(access.case, blank_form(access))
    problems: list[str] = []
    for row in read_rows(content, _LAYOUT, problems):
        item = parse_code(row.cells.get("item", "")).lower()
        if not item and not {"response", "value", "reasons"} & set(row.cells):
            continue  # a note under the table
        _check_case(access.case, row)
        try:
            answers.add(item, row)
        except InputError as error:
            problems.append(f"{row.place}: {error}")
    if missing := answers.missing():
        problems.append(
            f"There is no row for item {', '.join(missing[:20])}. Keep every row, and leave it empty to agree."
        )
    if problems:
        raise InputError(*problems[:MAX_PROBLEMS])
    return answers.as_input()


class _Answers:
    """What the rows of a sheet have said so far. Items go by their numbers, as text."""

    def __init__(self, case: Case, form: ActionForm) -> None:
        self.case = case
        self.form = form
        self.items = [str(number) for number, _ in enumerate(case.procedure.items(case.content), 1)]
        self.items_with_values = set(form.group("values").parts) if "values" in form.fields else set()
        self.seen: set[str] = set()
        self.comments: list[str] = []
        self.objections: dict[str, str] = {}
        self.values: dict[str, str] = {}

    def add(self, item: str, row: TableRow) -> None:
        if item in self.seen:
            raise InputError(f"item {quoted(item)} is given twice.")
        if item not in (GENERAL, *self.items):
            raise InputError(f"item {quoted(item)} is not in the case.")
        self.seen.add(item)
        reasons = unguarded(row.cells.get("reasons", ""))
        if _objects(row, item, takes_value=item in self.items_with_values):
            self.objections[item] = reasons
            if "value" in row.cells:
                self.values[item] = row.cells["value"]
        elif reasons:
            self.comments.append(reasons if item == GENERAL else f"On item {item}, which we agree: {reasons}")

    def missing(self) -> list[str]:
        return [item for item in self.items if item not in self.seen]

    def as_input(self) -> dict[str, Any]:
        objections = {item: self.objections[item] for item in self.items if item in self.objections}
        position = Position.COUNTER_PROPOSAL if objections else Position.AGREE
        data: dict[str, Any] = {"position": position.value, "version": self.case.version}
        comments = list(self.comments)
        if "items" in self.form.fields:
            data["items"] = objections
        else:
            comments += [f"Item {item}: {text}" for item, text in objections.items()]
        data["reasons"] = "\n".join(comments)
        if self.items_with_values:
            data["values"] = self.values
        return data


def _split(response: dict[str, Any]) -> tuple[str, dict[str, str]]:
    """A response's general comments, and its objections by item. A kind with no field for them has them in its text."""
    if "items" in response or response.get("position") != Position.COUNTER_PROPOSAL:
        return response.get("reasons", ""), response.get("items", {})
    general, *parts = re.split(r"^Item ([0-9]+): ", response["reasons"], flags=re.MULTILINE)
    return general.strip(), {number: text.strip() for number, text in zip(parts[::2], parts[1::2], strict=True)}


def _check_case(case: Case, row: TableRow) -> None:
    reference = row.cells.get("case", "")
    version = parse_code(row.cells.get("version", ""))
    if reference.upper() != case.reference:
        raise InputError(f"{row.place}: it is for the case {quoted(reference)}, and this is {case.reference}.")
    if version != str(case.version):
        raise InputError(
            f"{row.place}: it is for version {quoted(version)}, and the case is now at version {case.version}. "
            "Download the sheet again."
        )


def _objects(row: TableRow, item: str, takes_value: bool) -> bool:
    """Whether the row objects to its item. One that is unclear is refused."""
    said = row.cells.get("response", "").lower().rstrip(".")
    value = row.cells.get("value")
    if said and said not in (*_AGREE, *_OBJECT):
        raise InputError(f"the response {quoted(said)} is not understood. Write agree or object.")
    if value and not takes_value:
        raise InputError("this item has no value in minutes. Put what you propose in your reasons.")
    if said not in _OBJECT:
        if value:
            raise InputError("you gave a value, so write object.")
        if not said and item != GENERAL and "reasons" in row.cells:
            raise InputError("write agree or object beside it.")
        return False
    if item == GENERAL:
        raise InputError("write object beside each item that you object to, and not in this row.")
    if "reasons" not in row.cells:
        raise InputError("give your reasons for objecting.")
    if value:
        parse_minutes(value)
    return True
