"""Gives each job the runner's columns. One that is queued or half run keeps its time and its count of attempts."""

from django.db import migrations, models

import foundation.current_time


class Migration(migrations.Migration):
    dependencies = [
        ("rulebook", "0003_learn_booked_times"),
    ]

    operations = [
        migrations.RemoveIndex(
            model_name="import",
            name="rulebook_im_state_d06e50_idx",
        ),
        migrations.RenameField(model_name="import", old_name="leased_until", new_name="due_at"),
        migrations.AlterField(
            model_name="import",
            name="due_at",
            field=models.DateTimeField(
                default=foundation.current_time.now,
                help_text="When a worker may next claim it. While one has it, the end of that worker's lease.",
                null=True,
            ),
        ),
        migrations.AddField(
            model_name="import",
            name="lease_token",
            field=models.UUIDField(editable=False, help_text="Different for each claim.", null=True),
        ),
        migrations.AlterField(
            model_name="import",
            name="attempts",
            field=models.PositiveIntegerField(default=0),
        ),
        migrations.AddIndex(
            model_name="import",
            index=models.Index(fields=["state", "due_at"], name="rulebook_im_state_abbd41_idx"),
        ),
    ]
