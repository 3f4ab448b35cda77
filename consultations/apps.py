from django.apps import AppConfig
from django.db.models.signals import post_migrate


class ConsultationsConfig(AppConfig):
    name = "consultations"
    verbose_name = "Consultation"

    def ready(self) -> None:
        from consultations.append_only import install_triggers

        post_migrate.connect(install_triggers, sender=self)
