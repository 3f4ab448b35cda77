from django.apps import AppConfig


class ProposalsConfig(AppConfig):
    name = "proposals"

    def ready(self) -> None:
        from consultations.procedure import register
        from proposals.kinds import KINDS

        for procedure in KINDS:
            register(procedure)
