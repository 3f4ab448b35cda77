from django.db import models


class Heartbeat(models.Model):
    """When a recurring job last ran to its end."""

    name = models.CharField(max_length=16, primary_key=True)
    at = models.DateTimeField()

    def __str__(self) -> str:
        return self.name
