from django.apps import AppConfig, apps
from django.db.models.signals import post_migrate
from django.urls import register_converter

from foundation.apps import SheetEnding


class RulebookConfig(AppConfig):
    name = "rulebook"

    def ready(self) -> None:
        from rulebook.routes import add_every_route

        if not apps.is_installed("foundation"):
            register_converter(SheetEnding, "sheet")
        post_migrate.connect(add_every_route, sender=self)
