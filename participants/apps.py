from django.apps import AppConfig
from django.db.models.signals import post_migrate


class ParticipantsConfig(AppConfig):
    name = "participants"
    verbose_name = "People and networks"

    def ready(self) -> None:
        from participants.networks import create_networks

        post_migrate.connect(create_networks, sender=self)
