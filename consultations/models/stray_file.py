from django.db import models


class StrayFile(models.Model):
    """A file that nothing refers to, and that has still to be deleted from the store."""

    name = models.CharField(max_length=100, primary_key=True)

    def __str__(self) -> str:
        return self.name
