from django.apps import AppConfig
from django.db.models.signals import post_migrate


class ConsultationsConfig(AppConfig):
    name = "consultations"
    verbose_name = "Consultation"

    def ready(self) -> None:
        from consultations.actions.side import SIDE_ACTIONS
        from consultations.models.append_only import install_triggers
        from consultations.registry import register_side_action

        for action in SIDE_ACTIONS:
            register_side_action(action)
        post_migrate.connect(install_triggers, sender=self)
