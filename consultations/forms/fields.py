"""Fields for single values. Each takes what a page posts or what the API's JSON holds."""

from collections.abc import Callable
from contextlib import suppress
from datetime import datetime
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.core.files import File

from planning.durations import parse_minutes, parse_seconds
from planning.errors import InputError, quoted
from planning.formats.cells import parse_date, parse_instant
from planning.formats.text import MAX_FILE_BYTES, MAX_FILE_MB
from planning.phrases import show_typed_instant

MAX_FILES = 10


class Text(forms.CharField):
    """One line, or with `rows` a paragraph."""

    def __init__(self, label: str, help_text: str = "", rows: int = 0, **options: Any) -> None:
        widget = forms.Textarea(attrs={"rows": rows, "cols": None}) if rows else forms.TextInput()
        options.setdefault("max_length", 20_000 if rows else 200)
        super().__init__(label=label, help_text=help_text, widget=widget, **options)
        self.widget.attrs.pop("maxlength", None)  # a browser would cut pasted text short without a word
        self.rows = rows

    def to_python(self, value: Any) -> str:
        text = super().to_python(value) or ""
        try:
            text.encode()
        except UnicodeEncodeError:
            raise ValidationError("It holds a broken character. Type it again.") from None
        return "\n".join(text.splitlines()) if self.rows else " ".join(text.split())


class Code(Text):
    """Text that is used in capitals, in which it can be longer: ß becomes SS."""

    def validate(self, value: str) -> None:
        super().validate(value)
        in_capitals = len(value.upper())
        if self.max_length and len(value) <= self.max_length < in_capitals:
            raise ValidationError(f"In capitals it has {in_capitals} characters, and the limit is {self.max_length}.")


class Parsed(forms.Field):
    """Text that one of the planning layer's readers turns into a value."""

    def __init__(self, label: str, parse: Callable[[str], Any], help_text: str = "", **options: Any) -> None:
        super().__init__(label=label, help_text=help_text, **options)
        self.parse = parse

    def to_python(self, value: Any) -> Any:
        text = "" if value is None else str(value).strip()
        if len(text) > 200 or not " ".join(text.split()).isprintable():
            raise ValidationError("It is too long, or holds a character that cannot be shown.")
        try:
            return self.parse(text) if text else None
        except InputError as error:
            raise ValidationError(list(error.problems)) from error


class Minutes(Parsed):
    """Cleans to seconds."""

    def __init__(self, label: str, help_text: str = "", **options: Any) -> None:
        super().__init__(label, parse_minutes, help_text, **options)


class Seconds(Parsed):
    def __init__(self, label: str, help_text: str = "", **options: Any) -> None:
        super().__init__(label, parse_seconds, help_text, **options)


class Day(Parsed):
    def __init__(self, label: str, help_text: str = "", **options: Any) -> None:
        super().__init__(label, parse_date, help_text, widget=forms.TextInput(attrs={"type": "date"}), **options)


class _InstantInput(forms.TextInput):
    """A browser's picker has no place for the offset that a time needs when the clocks change, so that is text."""

    def get_context(self, name: str, value: Any, attrs: Any) -> dict[str, Any]:
        context = super().get_context(name, value, attrs)
        if value and not _fits_a_picker(str(value)):
            context["widget"]["type"] = "text"
        return context


def _fits_a_picker(text: str) -> bool:
    try:
        parse_instant(text)
    except InputError:
        return False
    return datetime.fromisoformat(text.strip().upper()).tzinfo is None


class Instant(Parsed):
    """London time unless it gives an offset."""

    def __init__(self, label: str, help_text: str = "", **options: Any) -> None:
        widget = _InstantInput(attrs={"type": "datetime-local"})
        super().__init__(label, parse_instant, help_text, widget=widget, **options)

    def prepare_value(self, value: Any) -> Any:
        if isinstance(value, str) and value.endswith(("Z", "+00:00", "+01:00")):  # as stored
            with suppress(InputError):
                value = parse_instant(value)
        return show_typed_instant(value, "T") if isinstance(value, datetime) else value


class Count(forms.IntegerField):
    def __init__(self, label: str, help_text: str = "", **options: Any) -> None:
        super().__init__(label=label, help_text=help_text, widget=forms.TextInput({"inputmode": "numeric"}), **options)


class Choice(forms.ChoiceField):
    widget: Any = forms.RadioSelect

    def __init__(self, label: str, choices: Any = (), help_text: str = "", **options: Any) -> None:
        super().__init__(label=label, choices=choices, help_text=help_text, **options)

    def validate(self, value: Any) -> None:
        if value and not self.valid_value(value):
            raise _not_a_choice(self, value)
        super().validate(value)


class Dropdown(Choice):
    widget = forms.Select


class Choices(forms.MultipleChoiceField):
    widget = forms.CheckboxSelectMultiple

    def __init__(self, label: str, choices: Any = (), help_text: str = "", **options: Any) -> None:
        super().__init__(label=label, choices=choices, help_text=help_text, **options)

    def clean(self, value: Any) -> list[str]:
        for item in self.to_python(value) or ():
            if not self.valid_value(item):
                raise _not_a_choice(self, item)
        return list(dict.fromkeys(super().clean(value)))


class YesNo(forms.TypedChoiceField):
    widget = forms.RadioSelect

    def __init__(self, label: str, help_text: str = "", **options: Any) -> None:
        choices = [("True", "Yes"), ("False", "No")]
        super().__init__(
            label=label,
            help_text=help_text,
            choices=choices,
            coerce=lambda text: text == "True",
            empty_value=None,
            **options,
        )


class Tick(forms.BooleanField):
    def __init__(self, label: str, help_text: str = "") -> None:
        super().__init__(label=label, help_text=help_text, required=False)


class _FilesInput(forms.FileInput):
    allow_multiple_selected = True


class Files(forms.Field):
    """Up to MAX_FILES uploads. With `read`, each must be one that it can read, and the result is kept on the file."""

    # A template drawn under the field, such as a link to a spreadsheet to start from.
    footer = ""

    def __init__(self, label: str, help_text: str = "", read: Callable[[bytes], Any] | None = None) -> None:
        widget = _FilesInput(attrs={"data-max-mb": MAX_FILE_MB})
        limits = f"Up to {MAX_FILES} files of {MAX_FILE_MB} MB each."
        super().__init__(label=label, help_text=f"{help_text} {limits}".strip(), required=False, widget=widget)
        self.read = read

    def clean(self, value: Any) -> list[File]:
        uploads = list(value or ())
        if len(uploads) > MAX_FILES:
            raise ValidationError(f"{len(uploads)} files is over the limit of {MAX_FILES}.")
        problems = []
        for upload in uploads:
            if not hasattr(upload, "refused"):  # a file is read once, however often its form is cleaned
                upload.refused = self._problems(upload)
            problems += [f"{upload.name}: {problem}" for problem in upload.refused]
        if problems:
            raise ValidationError(problems)
        return uploads

    def _problems(self, upload: Any) -> tuple[str, ...]:
        if upload.size > MAX_FILE_BYTES:
            return (f"The file is over the limit of {MAX_FILE_MB} MB.",)
        if not upload.size:
            return ("The file is empty.",)
        try:
            upload.result = self.read(b"".join(upload.chunks())) if self.read else None
        except InputError as error:
            return error.problems
        return ()


def _not_a_choice(field: Any, value: Any) -> ValidationError:
    allowed = ", ".join(str(key) for key, _ in field.choices if key)
    message = f"{quoted(value)} is not one of the choices"
    return ValidationError(f"{message}: {allowed}." if allowed else f"{message}.")
