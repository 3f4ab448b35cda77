"""Checks a person's answers to an import of rules. The pages and the API both take their answers through here."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from planning.errors import InputError, quoted
from planning.published.matching import Named
from planning.published.outcomes import AS_NOTE, LEFT_OUT, Reading
from planning.published.rows import SHEET, PrintedRow
from rulebook import rule_imports
from rulebook.models import RuleImport

CHOICES = (LEFT_OUT, AS_NOTE)


@dataclass(frozen=True)
class Question:
    """A printed name that has no TIPLOC yet."""

    id: str
    name: str
    # The name with its route, where it first appears.
    named: Named
    # Every route and row that waits for the answer.
    routes: list[str]
    rows: list[PrintedRow]


@dataclass
class Answers:
    """None takes an earlier answer back."""

    # A place's name or TIPLOC, by the id of the question.
    places: dict[str, str | None] = field(default_factory=dict)
    # One of `CHOICES`, by the number of the row.
    choices: dict[str, str | None] = field(default_factory=dict)
    # All of a row's cells, by its number.
    corrections: dict[str, Mapping[str, str] | None] = field(default_factory=dict)


class Problem(NamedTuple):
    # The id of a question, or "row-" and the number of a row.
    about: str
    message: str


def questions_of(reading: Reading) -> dict[str, Question]:
    questions = {}
    for question_id, uses in reading.questions.items():
        names = [named for named, _ in uses]
        _, name = names[0]
        questions[question_id] = Question(
            id=question_id,
            name=name,
            named=names[0],
            routes=list(dict.fromkeys(route for route, _ in names)),
            rows=[row for _, row in uses],
        )
    return questions


def save_all(draft: RuleImport, reading: Reading, answers: Answers) -> None:
    """Saves every answer, or saves none and raises an InputError with all that is wrong."""
    good, problems = _checked(draft, reading, answers)
    if problems:
        raise InputError(*(problem.message for problem in problems))
    _save(draft, good)


def save_the_good(draft: RuleImport, reading: Reading, answers: Answers) -> list[Problem]:
    """For a page of many questions, where one slip should not cost the other answers. Gives what was not saved."""
    good, problems = _checked(draft, reading, answers)
    _save(draft, good)
    return problems


def _save(draft: RuleImport, answers: Answers) -> None:
    rule_imports.settle(draft, places=answers.places, choices=answers.choices, corrections=answers.corrections)


def _checked(draft: RuleImport, reading: Reading, answers: Answers) -> tuple[Answers, list[Problem]]:
    """The good answers, with each place as its TIPLOC, and what is wrong with the others."""
    rows = {str(outcome.row.number): outcome.row for outcome in reading.outcomes}
    good = Answers()
    problems = []
    for number, choice in answers.choices.items():
        if fault := _fault_in_choice(number, choice, rows):
            problems.append(Problem(f"row-{number}", fault))
        else:
            good.choices[number] = choice
    for number, cells in answers.corrections.items():
        if faults := list(_faults_in_correction(number, cells, rows)):
            problems += [Problem(f"row-{number}", fault) for fault in faults]
        else:
            good.corrections[number] = cells
    asked = {*reading.questions, *draft.places}  # one that has been answered can be answered again
    for question_id, place in answers.places.items():
        try:
            if question_id not in asked:
                raise InputError(f"There is no question {quoted(question_id)}.")
            good.places[question_id] = rule_imports.tiploc(place, reading.matcher.rules) if place else None
        except InputError as error:
            problems.append(Problem(question_id, str(error)))
    return good, problems


def _fault_in_choice(number: str, choice: str | None, rows: Mapping[str, PrintedRow]) -> str:
    if number not in rows:
        return f"There is no row {quoted(number)}."
    if choice is not None and choice not in CHOICES:
        return f"{quoted(choice)} is not a valid choice."
    if choice == AS_NOTE and rows[number].table == SHEET:
        return "A row of the rules spreadsheet cannot be kept as a note."
    return ""


def _faults_in_correction(
    number: str, cells: Mapping[str, str] | None, rows: Mapping[str, PrintedRow]
) -> Iterator[str]:
    if number not in rows:
        yield f"There is no row {quoted(number)}."
        return
    columns = rule_imports.columns_of(rows[number])
    for name in cells or ():
        if name not in columns:
            yield f"There is no column {quoted(name)} in row {number}."
