"""Tells whether two requests say the same."""

import hashlib
import json
from typing import Any

from django.utils.datastructures import MultiValueDict


def fingerprint(address: str, data: Any, files: MultiValueDict[str, Any]) -> str:
    digest = hashlib.sha256(json.dumps([address, data], sort_keys=True, default=str).encode())
    for _, uploads in sorted(files.lists()):
        for upload in uploads:
            for chunk in upload.chunks():
                digest.update(chunk)
            upload.seek(0)
    return digest.hexdigest()
