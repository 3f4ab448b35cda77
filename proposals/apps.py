from django.apps import AppConfig
from django.db.models.signals import post_migrate


class ProposalsConfig(AppConfig):
    name = "proposals"

    def ready(self) -> None:
        from consultations.bundle.contents import register_annex
        from consultations.record.copies import register_keeper
        from consultations.registry import register
        from proposals.annexes import ANNEXES
        from proposals.kinds import KINDS
        from proposals.redaction import erase_copies
        from proposals.rule_changes.import_notices import tell_other_managers
        from proposals.rule_changes.upgrading import reach_other_networks
        from rulebook.editions import import_changed

        for annex in ANNEXES:
            register_annex(annex)
        for kind in KINDS:
            register(kind)
        register_keeper(erase_copies)
        import_changed.connect(tell_other_managers)
        post_migrate.connect(reach_other_networks, sender=self)
