from django.apps import AppConfig
from django.db.models.signals import post_migrate
from django.urls import register_converter
from django.urls.converters import StringConverter


class SheetEnding(StringConverter):
    regex = "csv|xlsx"


class RulebookConfig(AppConfig):
    name = "rulebook"

    def ready(self) -> None:
        from rulebook.routes import add_every_route

        register_converter(SheetEnding, "sheet")
        post_migrate.connect(add_every_route, sender=self)
