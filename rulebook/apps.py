from django.apps import AppConfig
from django.db.models.signals import post_migrate


class RulebookConfig(AppConfig):
    name = "rulebook"

    def ready(self) -> None:
        from rulebook.routes import add_every_route

        post_migrate.connect(add_every_route, sender=self)
