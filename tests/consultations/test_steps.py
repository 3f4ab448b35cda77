"""What a step gives an effect, and that `StepRules` catches an effect that misuses it."""

from dataclasses import dataclass
from datetime import date

import pytest
from django.utils import timezone

from consultations import engine
from consultations.models import Case
from consultations.procedure import PROCEDURES, Procedure
from consultations.record.step import Step
from tests.consultations.step_rules import StepRules


@dataclass(frozen=True)
class Change:
    minutes: int
    note: str = ""


@dataclass(frozen=True)
class Entered:
    starts: date
    first: Change
    others: list[Change]
    comments: str = "None."


def test_input_takes_the_fields_that_it_names_and_types_groups_and_rows():
    data = {
        "starts": date(2027, 5, 16),
        "first": {"minutes": 2, "unread": True},
        "others": [{"minutes": 3, "note": "Peak."}],
        "version": 1,
    }
    entered = Step(Case(), timezone.now(), data=data).input(Entered)
    assert entered == Entered(date(2027, 5, 16), Change(2), [Change(3, "Peak.")], comments="None.")


def test_input_refuses_data_that_lacks_a_field_with_no_default():
    with pytest.raises(TypeError, match="minutes"):
        Step(Case(), timezone.now(), data={"note": "Peak."}).input(Change)


def test_setting_content_gives_it_to_the_procedure_as_it_will_be_stored(monkeypatch):
    stored = []
    table = {"label": "", "summary": "", "prefix": "", "stages": (), "actions": (), "clocks": (), "outcomes": {}}
    procedure = Procedure(
        kind="plain", describe=lambda content: [], store=lambda case: stored.append(case.content), **table
    )
    monkeypatch.setitem(PROCEDURES, "plain", procedure)

    for_the_event = Step(Case(kind="plain"), timezone.now()).set_content({"starts": date(2027, 5, 16)})
    assert stored == [for_the_event] == [{"starts": "2027-05-16"}]


def writes_to_its_input(step):
    step.data = {"result": True}


def assigns_content(step):
    step.case.content["reasons"] = "Others."
    step.record("drafted", {"content": step.case.content}, tell=())


def records_no_event(step):
    step.set_content(step.case.content | {"reasons": "Others."})


@pytest.mark.parametrize(
    ("effect", "fault"),
    [
        (writes_to_its_input, "changed step.data"),
        (assigns_content, "without Step.set_content"),
        (records_no_event, "is in no event"),
    ],
)
def test_the_rules_catch_an_effect_that_breaks_them(world, monkeypatch, effect, fault):
    StepRules(monkeypatch)
    case = world.propose()
    with pytest.raises(AssertionError, match=fault):
        engine.note(case, effect)
