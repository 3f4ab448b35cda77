from django.apps import AppConfig
from django.urls import register_converter
from django.urls.converters import StringConverter


class SheetEnding(StringConverter):
    regex = "csv|xlsx"


class RulebookConfig(AppConfig):
    name = "rulebook"

    def ready(self) -> None:
        register_converter(SheetEnding, "sheet")
