from django.apps import AppConfig


class ProposalsConfig(AppConfig):
    name = "proposals"

    def ready(self) -> None:
        from consultations.bundle import contents
        from consultations.procedure import register
        from proposals.annexes import ANNEXES
        from proposals.kinds import KINDS

        contents.ANNEXES[:] = ANNEXES
        for procedure in KINDS:
            register(procedure)
