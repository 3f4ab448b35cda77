from django.apps import AppConfig
from django.db.models.signals import post_migrate

from foundation import alarms, barrier


class ConsultationsConfig(AppConfig):
    name = "consultations"
    verbose_name = "Consultation"

    def ready(self) -> None:
        from consultations.actions.bouncing import RECORD_BOUNCE
        from consultations.actions.side import SIDE_ACTIONS
        from consultations.corrections import wrong_clock
        from consultations.corrections.actions import CORRECTIONS
        from consultations.engine import settle_in_order
        from consultations.engine.sweep import settle_every_clock
        from consultations.mail import holding
        from consultations.models.append_only import install_triggers
        from consultations.registry import register_side_action

        for action in (*SIDE_ACTIONS, RECORD_BOUNCE, *CORRECTIONS):
            register_side_action(action)
        alarms.register("mail_held", holding.held_alarm)
        alarms.register("bounces_unread", holding.mailbox_alarm)
        alarms.register(wrong_clock.ALARM, wrong_clock.alarm)
        barrier.register(barrier.Settlers(in_order=settle_in_order, every_clock=settle_every_clock))
        post_migrate.connect(install_triggers, sender=self)
