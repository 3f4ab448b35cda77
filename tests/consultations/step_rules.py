"""Holds every step that a test takes to the rules for effects."""

from copy import deepcopy

from consultations import engine
from consultations.engine import changing
from consultations.models import Case
from consultations.record.step import Step


def outline(value):
    """A copy of every container, at any depth. Files and rows of the database are kept as they are."""
    if isinstance(value, dict):
        return {key: outline(inner) for key, inner in value.items()}
    if isinstance(value, list | tuple):
        return [outline(inner) for inner in value]
    return set(value) if isinstance(value, set) else value


class StepRules:
    """Fails a step that changes its input, or changes content without `set_content` and an event."""

    def __init__(self, monkeypatch):
        # The input of each step that has some and has not finished, by the step's identity.
        self.inputs = {}
        # The contents that were set since the case's last step finished, by the case's key.
        self.versions = {}
        # As pairs of a kind and an action's name.
        self.actions_taken = set()
        self._watch_inputs(monkeypatch)
        self._watch_content(monkeypatch)
        self._watch_the_engine(monkeypatch)

    def check(self, step):
        _, given = self.inputs.pop(id(step), (step, {}))
        assert outline(step.data) == given, "An effect changed step.data."

        versions = self.versions.pop(step.case.pk, [])
        before = Case.objects.values_list("content", flat=True).get(pk=step.case.pk)
        if step.has_recorded("redacted"):  # which changes the content and its events alike
            before = step.case.events.filter(data__has_key="content").latest("sequence").data["content"]
        assert step.case.content == [before, *versions][-1], "Content changed without Step.set_content."
        recorded = [event.data.get("content") for event, _ in step.announcements]
        assert all(version in recorded for version in versions), "A version of the content is in no event."

    def check_at_rest(self):
        """Between steps."""
        assert not self.inputs, "An effect made a step of its own to pass data on."
        for case in Case.objects.all():
            latest = case.events.filter(data__has_key="content").latest("sequence")
            assert latest.data["content"] == case.content, "Content changed outside a step."

    def _watch_inputs(self, monkeypatch):
        initialise = Step.__init__

        def note_the_input(step, *arguments, **keywords):
            initialise(step, *arguments, **keywords)
            if step.data:
                self.inputs[id(step)] = (step, outline(step.data))

        monkeypatch.setattr(Step, "__init__", note_the_input)

    def _watch_content(self, monkeypatch):
        set_content = Step.set_content

        def note_the_version(step, content):
            stored = set_content(step, content)
            self.versions.setdefault(step.case.pk, []).append(deepcopy(stored))
            return stored

        monkeypatch.setattr(Step, "set_content", note_the_version)

    def _watch_the_engine(self, monkeypatch):
        finish = changing.finish
        apply = changing.apply

        def check_and_finish(step):
            self.check(step)
            finish(step)

        def note_and_apply(action, step):
            self.actions_taken.add((step.case.kind, action.name))
            apply(action, step)

        for module in (changing, engine):
            monkeypatch.setattr(module, "finish", check_and_finish)
            monkeypatch.setattr(module, "apply", note_and_apply)
