"""A browser cannot refill a file input, so the files of a failed form are held here until it is sent again."""

import uuid
from collections.abc import Iterable
from contextlib import suppress
from datetime import timedelta

from django.contrib import messages
from django.core.files import File
from django.core.files.uploadedfile import UploadedFile
from django.http import HttpRequest
from django.utils import timezone
from django.utils.datastructures import MultiValueDict

from consultations.models import KeptUpload
from consultations.record import stray_files
from foundation.file_store import StoreFault
from participants.authentication import user_of
from planning.formats.text import MAX_FILE_BYTES

HELD_FOR = timedelta(days=2)


class Uploads:
    """The files of one submission of a form: those just sent, and those held from earlier tries."""

    def __init__(self, request: HttpRequest) -> None:
        self.request = request
        self.user = user_of(request)
        ids = []
        for text in request.POST.getlist("kept_upload"):
            with suppress(ValueError):
                ids.append(uuid.UUID(text))
        self.held = list(KeptUpload.objects.filter(user=self.user, pk__in=ids).order_by("created_at"))
        self._has_lost_some = len(self.held) < len(ids)
        self._held_as: dict[File, KeptUpload] = {}
        self.files: MultiValueDict[str, File] = MultiValueDict()
        for kept in self.held:
            # Choosing a file again, once it has been corrected, replaces the held one.
            if kept.name not in [new.name for new in request.FILES.getlist(kept.field)]:
                file = File(kept.file.open("rb"), name=kept.name)
                self._held_as[file] = kept
                self.files.appendlist(kept.field, file)
        for field, uploads in request.FILES.lists():
            for upload in uploads:
                self.files.appendlist(field, upload)

    def hold(self, fields: Iterable[str]) -> list[KeptUpload]:
        """Holds the files that were not themselves refused. One already held keeps its id, for a double click."""
        try:
            kept = [
                self._held_as.get(upload) or self._keep(field, upload)
                for field in fields
                for upload in self.files.getlist(field)
                if 0 < upload.size <= MAX_FILE_BYTES and not getattr(upload, "refused", False)
            ]
        except StoreFault:
            return self.held_already()
        if self._has_lost_some:
            self._ask_for_them_again()
        KeptUpload.objects.filter(pk__in=[each.pk for each in kept]).update(created_at=timezone.now())
        _remove(earlier for earlier in self.held if earlier not in kept)
        return kept

    def held_already(self) -> list[KeptUpload]:
        """In place of `hold`, when the file store is not working."""
        if self.request.FILES or self._has_lost_some:
            self._ask_for_them_again()
        return self.held

    def release(self) -> None:
        _remove(self.held)

    def _keep(self, field: str, upload: File) -> KeptUpload:
        kept = KeptUpload(user=self.user, field=field, name=upload.name or "file")
        kept.file.save("file", _copy(upload))  # the file first, so that a store's fault breaks no transaction
        return kept

    def _ask_for_them_again(self) -> None:
        messages.error(self.request, "Some of your files could not be kept. Choose them again.", fail_silently=True)


def _copy(upload: File | UploadedFile) -> File:
    return File(upload, name="file")


def remove_old() -> None:
    _remove(KeptUpload.objects.filter(created_at__lt=timezone.now() - HELD_FOR))


def _remove(uploads: Iterable[KeptUpload]) -> None:
    names = {kept.pk: kept.file.name or "" for kept in uploads}
    if names:
        KeptUpload.objects.filter(pk__in=names).delete()
        stray_files.discard(names.values())
