from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, CommandError

from tpr_workflow import generated_docs


class Command(BaseCommand):
    help = "In a checkout, rewrites the parts of the docs that come from tables in the code."

    def handle(self, *args: Any, **options: Any) -> None:
        docs = settings.PACKAGE.parent / "docs"
        if not (docs / "procedures").is_dir():
            raise CommandError("This needs a checkout of the project.")
        for path, text in generated_docs.pages(docs):
            path.write_text(text)
