from importlib import import_module

from django.apps import AppConfig, apps
from django.db.backends.signals import connection_created
from django.db.models.signals import post_migrate, pre_migrate

from tpr_workflow import database
from tpr_workflow.operations.backup import sequences


class TprWorkflowConfig(AppConfig):
    name = "tpr_workflow"

    def ready(self) -> None:
        import_module("tpr_workflow.celery")  # so that a wake-up from any process goes to our broker
        connection_created.connect(database.use_server_side_cursors_if_direct)
        # These are sent once for each app with models, and any one will do.
        once = apps.get_app_config("consultations")
        pre_migrate.connect(sequences.note_before_migrating, sender=once)
        post_migrate.connect(sequences.put_back_after_migrating, sender=once)
