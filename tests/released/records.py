"""Where the records of the release are."""

import gzip
import json
from functools import cache
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
RECORDED = Path(__file__).with_name("recorded")


@cache
def recorded(name: str):
    content = (RECORDED / name).read_bytes()
    return json.loads(gzip.decompress(content) if name.endswith(".gz") else content)
