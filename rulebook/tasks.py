from celery import shared_task

from rulebook.imports import queue


@shared_task(name=queue.IMPORT_FILES)
def import_files() -> None:
    while queue.run_next():
        pass
