"""Writes the names, entry points and OpenAPI schema of the checkout on the path into a folder."""

import gzip
import json
import sys
from io import StringIO
from pathlib import Path

import django
from django.core.management import call_command


def main(folder: Path) -> None:
    django.setup()
    from .. import entry_points, python_names

    call_command("migrate", verbosity=0)
    for name, described in (("python-names", python_names.record()), ("entry-points", entry_points.record())):
        (folder / f"{name}.json").write_text(json.dumps(described, indent=1) + "\n")
    schema = StringIO()
    call_command("spectacular", format="openapi-json", stdout=schema)
    (folder / "openapi.json.gz").write_bytes(gzip.compress(schema.getvalue().encode(), mtime=0))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
