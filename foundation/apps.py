from django.apps import AppConfig
from django.urls import register_converter
from django.urls.converters import StringConverter

from foundation import safe_errors


class SheetEnding(StringConverter):
    """The ending of a spreadsheet's name in a route, as in `cases.<sheet:ending>`."""

    regex = "csv|xlsx"


class FoundationConfig(AppConfig):
    name = "foundation"

    def ready(self) -> None:
        register_converter(SheetEnding, "sheet")
        safe_errors.guard_logs()
