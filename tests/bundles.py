import io
import zipfile

import pypdf


def unpacked(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def pages_of(pdf):
    return [" ".join(page.extract_text().split()) for page in pypdf.PdfReader(io.BytesIO(pdf)).pages]


def text_of(response):
    """What a person could read in a response, even if it is a bundle or a workbook."""
    content = response.getvalue()
    parts = unpacked(content) if content.startswith(b"PK\x03\x04") else {"": content}
    texts = (
        " ".join(pages_of(part)) if part.startswith(b"%PDF") else part.decode(errors="replace")
        for part in parts.values()
    )
    return "\n".join([*parts, *texts])
