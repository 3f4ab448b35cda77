"""Fields that hold other fields: a named group, and a list of rows."""

import re
from collections.abc import Mapping
from copy import deepcopy
from typing import Any

from django import forms
from django.core.exceptions import NON_FIELD_ERRORS, ValidationError

from consultations.forms.conditions import When
from consultations.forms.guided import GuidedForm
from planning.errors import quoted


class PartError(ValidationError):
    """An error in one part of a nested field. `path` leads to it, such as (0, "new_minutes"), and `where` labels it."""

    def __init__(self, message: str, path: tuple[int | str, ...], where: str) -> None:
        super().__init__(message)
        self.path = path
        self.where = where


class Part(GuidedForm):
    """The fields of one group or row."""

    def __init__(self, values: Mapping[str, Any] | None, prefix: str, parent: Any) -> None:
        data = None if values is None else {f"{prefix}-{name}": value for name, value in values.items()}
        super().__init__(data, prefix=prefix, label_suffix="")
        self.parent = parent
        self.prepare()

    def prepare(self) -> None:
        """Fits the fields to the case."""

    def clean(self) -> dict[str, Any]:
        return self.cleaned_data


class _Prefixed(forms.Widget):
    """JSON gives the whole value under its name. A page posts its parts as NAME-PART."""

    def value_from_datadict(self, data: Any, files: Any, name: str) -> Any:
        if isinstance(data.get(name), list | dict):
            return data[name]
        return {key.removeprefix(f"{name}-"): data[key] for key in data if key.startswith(f"{name}-")}


class Nested(forms.Field):
    widget = _Prefixed
    form: Any
    name: str

    def attach(self, form: forms.Form, name: str) -> None:
        self.form = form
        self.name = name
        # Its parts as they were sent, once it has been cleaned.
        self.checked: list[Part] | None = None

    def errors_of(self, part: Part, path: tuple[int, ...], where: str) -> list[ValidationError]:
        return [
            PartError(message, (*path, name), ", ".join(filter(None, [where, _label(part, name)])))
            for name, errors in part.errors.as_data().items()
            for error in errors
            for message in error.messages
        ]


class Group(Nested):
    """Named parts, which cleans to a dict of those that were filled in."""

    def __init__(
        self, label: str, help_text: str = "", parts: dict[str, forms.Field] | None = None, **options: Any
    ) -> None:
        super().__init__(label=label, help_text=help_text, required=options.pop("required", False))
        self.parts = parts or {}
        self.compact = options.pop("compact", False)
        # As on a form, by the name of the part.
        self.shown_for: Mapping[str, When] = options.pop("shown_for", {})
        self.needed: dict[str, str] = options.pop("needed", {})
        self.sometimes_needed: tuple[str, ...] = options.pop("sometimes_needed", ())

    def __deepcopy__(self, memo: dict[int, Any]) -> "Group":
        """Each form has its own parts. Otherwise those that one case adds would show in the next."""
        group: Group = super().__deepcopy__(memo)  # type: ignore[misc]
        group.parts = deepcopy(self.parts, memo)
        return group

    def clean(self, value: Any) -> dict[str, Any]:
        if unknown := [key for key in value if key not in self.parts]:
            known = f"Use {', '.join(self.parts)}." if self.parts else "There is nothing to give here."
            raise ValidationError(f"{quoted(unknown[0])} does not belong here. {known}")
        part = self._part(value)
        self.checked = [part]
        if errors := self.errors_of(part, (), ""):
            raise ValidationError(errors)
        filled = {key: cleaned for key, cleaned in part.cleaned_data.items() if cleaned not in (None, "")}
        if self.required and not filled:
            raise ValidationError("Fill in at least one of these.")
        return filled

    def shown(self) -> list[Part]:
        if self.checked is not None:
            return self.checked
        part = self._part(None)
        part.initial = self.form[self.name].value() or {}
        return [part]

    @property
    def has_needed_parts(self) -> bool:
        return bool(self.needed or self.sometimes_needed) or any(field.required for field in self.parts.values())

    def in_use(self, value: Any) -> list[str]:
        return [name for name, given in (value or {}).items() if str(given).strip()]

    def bound_part(self, name: str) -> forms.BoundField:
        return self._part(self.form[self.name].data if self.form.is_bound else None)[name]

    def sound(self) -> dict[str, Any]:
        """The parts that were filled in without error, even if others were not."""
        cleaned = self.checked[0].cleaned_data if self.checked else {}
        return {name: value for name, value in cleaned.items() if value not in (None, "")}

    def unsound(self) -> set[str]:
        """The parts that were filled in, but could not be read."""
        return set(self.in_use(self.form[self.name].data)) - set(self.sound())

    def add_error(self, name: str, message: str) -> None:
        """For a form's `clean`, to show an error beside one part."""
        assert self.checked is not None
        (part,) = self.checked
        part.add_error(name, message)
        self.form.add_error(self.name, PartError(message, (name,), _label(part, name)))

    def _part(self, values: Mapping[str, Any] | None) -> Part:
        part = Part(values, self.name, self.form)
        part.fields.update(self.parts)
        part.shown_for = self.shown_for
        part.needed = self.needed
        part.sometimes_needed = self.sometimes_needed
        part.marks_its_fields = self.has_needed_parts
        return part


class Rows(Nested):
    """A list of like rows, which cleans to a list of dicts. A page's blank rows are left out."""

    def __init__(
        self, label: str, row: type[Part], noun: str, help_text: str = "", most: int = 200, **options: Any
    ) -> None:
        super().__init__(label=label, help_text=help_text, required=options.pop("required", False))
        self.row = row
        self.noun = noun
        self.most = most

    def clean(self, value: Any) -> list[dict[str, Any]]:
        rows = self._listed(value)
        if len(rows) > self.most:
            raise ValidationError(f"{len(rows)} is over the limit of {self.most}.")
        self.checked = [self.row(values, f"{self.name}-{index}", self.form) for index, values in enumerate(rows)]
        errors = [
            error
            for index, part in enumerate(self.checked)
            for error in self.errors_of(part, (index,), f"{self.noun.capitalize()} {index + 1}")
        ]
        if errors:
            raise ValidationError(errors)
        if self.required and not rows:
            raise ValidationError(f"Give at least one {self.noun}.")
        return [part.cleaned_data for part in self.checked]

    def shown(self) -> list[Part]:
        """The rows so far and one blank, so that the page works without scripts too."""
        parts = self.checked
        if parts is None:
            parts = []
            for index, values in enumerate(self._listed(self.form[self.name].value())):
                part = self.blank(index)
                part.initial = dict(values)
                parts.append(part)
        return [*parts, self.blank(len(parts))]

    def in_use(self, value: Any) -> list[int]:
        return list(range(len(self._listed(value))))

    def bound_part(self, name: str) -> forms.BoundField:
        """One choice from every row, in use or not, as if it were a single field of ticks."""
        field: Any = self.row.base_fields[name]
        rows = self._numbered(self.form[self.name].data) if self.form.is_bound else []
        column = Part({name: [row.get(name) for row in rows]}, f"{self.name}-*", self.form)
        column.fields[name] = forms.MultipleChoiceField(label=field.label, choices=field.choices)
        return column[name]

    def sound(self, *names: str) -> dict[int, dict[str, Any]]:
        """By their numbers from 1, the rows with no error, or with none in `names`, even if other rows have one."""
        return {
            number: part.cleaned_data
            for number, part in enumerate(self.checked or (), 1)
            if (part.is_sound(*names) if names else not part.errors)
        }

    def add_error(self, number: int, name: str | None, message: str) -> None:
        """For a form's `clean`, to show an error in one row, and beside one of its fields if `name` is given."""
        part = (self.checked or [])[number - 1]
        part.add_error(name, message)
        where = ", ".join(filter(None, [f"{self.noun.capitalize()} {number}", _label(part, name or "")]))
        self.form.add_error(self.name, PartError(message, (number - 1, name or NON_FIELD_ERRORS), where))

    def typed(self) -> list[dict[str, Any]]:
        """The rows as they were given, to store so that the form can be opened again."""
        return [
            {field.name: field.data for field in part if field.data not in (None, "")} for part in self.checked or ()
        ]

    def unchecked(self) -> list[Part]:
        """The rows as they were sent, apart from their form, for a field that must be cleaned before these."""
        sent = self._listed(self.form[self.name].data)[: self.most]
        return [self.row(values, f"{self.name}-{index}", None) for index, values in enumerate(sent)]

    def blank(self, index: int | str = "__index__") -> Part:
        return self.row(None, f"{self.name}-{index}", self.form)

    def _listed(self, value: Any) -> list[Mapping[str, Any]]:
        """The rows that are in use."""
        if not isinstance(value, dict):
            return self._numbered(value)
        # A choice can have a default, so only typed text shows that a row is in use.
        typed = [name for name, field in self.row.base_fields.items() if not isinstance(field, forms.ChoiceField)]
        return [row for row in self._numbered(value) if any(str(row.get(name, "")).strip() for name in typed)]

    def _numbered(self, value: Any) -> list[Mapping[str, Any]]:
        """Every row, from the API's list or from a page's keys, such as "0-new_minutes"."""
        if not isinstance(value, dict):
            return list(value or ())
        rows: dict[int, dict[str, Any]] = {}
        for key, text in value.items():
            if match := re.fullmatch(r"([0-9]{1,6})-(\w+)", key):
                index, name = match.groups()
                rows.setdefault(int(index), {})[name] = text
        return [row for _, row in sorted(rows.items())]


def _label(part: Part, name: str) -> str:
    return str(part.fields[name].label) if name in part.fields else ""
