from django.apps import AppConfig
from django.db.models.signals import post_migrate

from foundation import barrier


class ConsultationsConfig(AppConfig):
    name = "consultations"
    verbose_name = "Consultation"

    def ready(self) -> None:
        from consultations.actions.side import SIDE_ACTIONS
        from consultations.engine import settle_in_order
        from consultations.engine.sweep import settle_every_clock
        from consultations.models.append_only import install_triggers
        from consultations.registry import register_side_action

        for action in SIDE_ACTIONS:
            register_side_action(action)
        barrier.register(barrier.Settlers(in_order=settle_in_order, every_clock=settle_every_clock))
        post_migrate.connect(install_triggers, sender=self)
