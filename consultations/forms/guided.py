"""A form that says what is optional, asks only what its earlier answers make relevant, and finds every error."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from django import forms
from django.http import QueryDict

from consultations.forms.conditions import AnyOf, When

_NOTHING: tuple[Any, ...] = (None, "", [], {})


class Needed(NamedTuple):
    when: When
    message: str


class GuidedForm(forms.Form):
    """A field is marked "(optional)" unless it is required, or is in `needed`, `needed_when` or `sometimes_needed`."""

    use_required_attribute = False
    # A draft may leave out whatever is only `needed`.
    is_draft = False
    # The form that this is a row or a group of.
    parent: Any = None
    # False where one mark on the whole says it all.
    marks_its_fields = True

    # Fields that apply only on a condition. Otherwise they are hidden, and are neither required nor needed.
    shown_for: Mapping[str, When] = {}
    # The same for single choices of a field, by their values.
    options_shown_for: Mapping[str, Mapping[str, When]] = {}
    # Fields that are needed whenever they apply, with the error for each.
    needed: dict[str, str] = {}
    # Fields that are needed on a condition, and are optional otherwise.
    needed_when: Mapping[str, Needed] = {}
    # Fields that `clean` asks for in some cases. The help text says which.
    sometimes_needed: tuple[str, ...] = ()

    def is_sound(self, *names: str) -> bool:
        """Whether these fields were read without error. A check waits only for the fields that it uses."""
        return all(name in self.cleaned_data for name in names)

    def was_given(self, name: str) -> bool:
        """Whether anything was typed, chosen or uploaded there, sound or not."""
        return name in self.fields and bool(answers_in(self[name]))

    def need(self, name: str, message: str) -> None:
        """Requires a field that is in `sometimes_needed`."""
        if name not in self.errors and self.cleaned_data.get(name) in _NOTHING:
            self.add_error(name, message)

    def asked(self, name: str) -> forms.BoundField | None:
        """The field that a condition names, unless this form leaves it out."""
        own, _, part = name.partition(".")
        if own not in self.fields:
            return self.parent.asked(name) if self.parent is not None else None
        nested: Any = self.fields[own]
        return nested.bound_part(part) if part else self[own]

    def holds(self, condition: When) -> bool:
        if isinstance(condition, AnyOf):
            return any(map(self.holds, condition.conditions))
        asked: Any = self.asked(condition.field)
        is_answered = asked is not None and asked.form.applies(asked.name)
        return condition.holds(answers_in(asked) if is_answered else [])

    def applies(self, name: str) -> bool:
        condition = self.condition_for(name)
        return condition is None or self.holds(condition)

    def condition_for(self, name: str) -> When | None:
        """A condition on a field that this form leaves out is no condition."""
        condition = self.shown_for.get(name)
        return condition if condition and self.asked(condition.field) is not None else None

    def only_if(self, name: str) -> str:
        """The field's condition in words, for a page without its script."""
        condition = self.condition_for(name)
        if condition is None:
            return ""
        alternatives = condition.conditions if isinstance(condition, AnyOf) else [condition]
        words = [each.in_words(asked) for each in alternatives if (asked := self.asked(each.field)) is not None]
        return f"Only if {', or '.join(words)}."

    @property
    def is_from_a_page(self) -> bool:
        return isinstance(getattr(self.parent, "data", self.data), QueryDict)

    @property
    def may_be_unfinished(self) -> bool:
        return bool(getattr(self.parent, "is_draft", self.is_draft))

    def full_clean(self) -> None:
        """The script never sends a hidden field. What the API sends in one is judged by `clean`, like the rest."""
        if not self.is_bound:
            return super().full_clean()
        hidden = [name for name in self.fields if not self.applies(name)]
        excused = [self.fields[name] for name in hidden if self.fields[name].required]
        filled_in_needlessly = self._set_aside_defaults(hidden) if self.is_from_a_page else []
        for field in excused:
            field.required = False
        super().full_clean()
        for field in excused:
            field.required = True
        if not self.may_be_unfinished:
            self._ask_for_what_is_needed()
        for name in filled_in_needlessly:
            if name not in self.errors and self.shown_for[name].field not in self.errors:
                self.add_error(name, f"{self.only_if(name)} Clear it, or change that answer.")
        return None

    def _ask_for_what_is_needed(self) -> None:
        conditional = {name: need.message for name, need in self.needed_when.items() if self.holds(need.when)}
        for name, message in (conditional | self.needed).items():
            if name in self.fields and self.applies(name) and not self.was_given(name):
                self.need(name, message)

    def _set_aside_defaults(self, hidden: list[str]) -> list[str]:
        """A page without its script sends every field.

        Of the hidden ones, this drops those that only hold a default, and gives those that the user filled in.
        """
        given = [name for name in hidden if self.was_given(name)]
        dropped = [self[name].html_name for name in given if not _was_the_users_doing(self[name])]
        if dropped:
            data: Any = self.data.copy()  # type: ignore[attr-defined]
            for key in [key for key in data if any(key == name or key.startswith(f"{name}-") for name in dropped)]:
                del data[key]
            self.data = data
        return [name for name in given if self.was_given(name)]


def answers_in(bound: forms.BoundField) -> list[str]:
    """What was sent for a field, as text. A row or a part that is in use counts as one answer."""
    field: Any = bound.field
    value = field.in_use(bound.data) if hasattr(field, "in_use") else bound.data
    if isinstance(field, forms.BooleanField):
        return ["True"] if value else []
    values = value if isinstance(value, list | tuple) else [value]
    return [text for each in values if each is not None and (text := str(each).strip())]


def can_be_left_empty(field: forms.Field) -> bool:
    """A list to pick one from has some answer unless it offers an empty one."""
    if isinstance(field.widget, forms.Select) and not field.widget.allow_multiple_selected:
        return any(value == "" for value, _ in getattr(field, "choices", ()))
    return True


def _was_the_users_doing(bound: forms.BoundField) -> bool:
    field = bound.field
    if isinstance(field, forms.MultipleChoiceField):
        return field.has_changed(list(dict.fromkeys(bound.initial or ())), bound.data)
    # A radio button cannot be cleared once it is chosen.
    return can_be_left_empty(field) and not isinstance(field.widget, forms.RadioSelect)
