from importlib import import_module

from django.apps import AppConfig


class TprWorkflowConfig(AppConfig):
    name = "tpr_workflow"

    def ready(self) -> None:
        import_module("tpr_workflow.celery")  # so that a wake-up from any process goes to our broker
