"""Uploaded files in an S3 bucket, which is never waited on for long. It needs the s3 extra."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from boto3.exceptions import Boto3Error
from boto3.s3.transfer import TransferConfig
from botocore.config import Config
from botocore.exceptions import BotoCoreError, ClientError
from django.conf import settings
from django.core.files import File
from storages.backends.s3 import S3Storage

from foundation.file_store import NOT_READ, NOT_STORED, StoreUnreachable

_TRIES = 2
_NOT_DELETED = "The file store is not working, so a file could not be deleted."


class BucketStore(S3Storage):
    def __init__(self, **options: Any) -> None:
        client = Config(
            connect_timeout=settings.S3_TIMEOUT_SECONDS,
            read_timeout=settings.S3_TIMEOUT_SECONDS,
            retries={"mode": "standard", "total_max_attempts": _TRIES},
        )
        transfer = TransferConfig(use_threads=False, num_download_attempts=1)
        super().__init__(client_config=client, transfer_config=transfer, **options)

    def _save(self, name: str, content: File) -> str:
        with _failing_as(NOT_STORED):
            return str(super()._save(name, content))

    def _open(self, name: str, mode: str = "rb") -> File:
        """Fetches it at once, so that a stall cannot come after an answer has begun."""
        with _failing_as(NOT_READ):
            file: File = super()._open(name, mode)
            return file.open(mode)

    def delete(self, name: str) -> None:
        with _failing_as(_NOT_DELETED):
            super().delete(name)


@contextmanager
def _failing_as(words: str) -> Iterator[None]:
    try:
        yield
    except (Boto3Error, BotoCoreError, ClientError) as error:
        raise StoreUnreachable(words) from error
