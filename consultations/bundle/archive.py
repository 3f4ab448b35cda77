"""The zip: the chronology, the evidence and the chain, as far as one reader may see them."""

import json
import logging
import shutil
import tempfile
import zipfile

from django.http import FileResponse

from consultations.bundle.contents import Contents
from consultations.cases.reading import Reading
from planning.audit.bundle import CHAIN
from planning.audit.files import EVIDENCE, evidence_name

log = logging.getLogger(__name__)


def bundle(reading: Reading, with_private: bool) -> FileResponse:
    from consultations.bundle.pdf import write_pdf  # reportlab is slow to import

    contents = Contents(reading, with_private)
    out = tempfile.TemporaryFile()  # noqa: SIM115  (the response closes it)
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        lost = set()
        for attachment in contents.files:
            try:
                source = attachment.file.open("rb")
            except FileNotFoundError:
                log.exception("The stored file of attachment %s is missing", attachment.pk)
                lost.add(attachment.pk)
                continue
            with source, archive.open(EVIDENCE + evidence_name(attachment.pk, attachment.name), "w") as target:
                shutil.copyfileobj(source, target)
        title = f"{reading.case.reference}: {reading.case.title}"
        drawn = {"chronology.pdf": write_pdf(title, reading.case.reference, contents.sections(lost))}
        for annex in contents.annexes:
            drawn |= annex.files
        for name, content in drawn.items():
            archive.writestr(name, content)
        archive.writestr(CHAIN, json.dumps(contents.sealed_chain(drawn), indent=1, ensure_ascii=False))
    out.seek(0)
    name = f"{reading.case.reference}-bundle.zip"
    return FileResponse(out, as_attachment=True, filename=name, content_type="application/zip")
