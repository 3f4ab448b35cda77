"""Gives each job the runner's columns. One that is queued or half run keeps its time and its count of attempts."""

from django.db import migrations, models

import foundation.current_time


class Migration(migrations.Migration):
    dependencies = [
        ("consultations", "0003_fill_investigations_and_extensions"),
    ]

    operations = [
        migrations.RemoveIndex(
            model_name="delivery",
            name="consultatio_state_b52be4_idx",
        ),
        migrations.RemoveIndex(
            model_name="mail",
            name="consultatio_state_80a549_idx",
        ),
        migrations.RenameField(model_name="delivery", old_name="next_attempt_at", new_name="due_at"),
        migrations.RenameField(model_name="mail", old_name="next_attempt_at", new_name="due_at"),
        migrations.AlterField(
            model_name="delivery",
            name="due_at",
            field=models.DateTimeField(
                default=foundation.current_time.now,
                help_text="When a worker may next claim it. While one has it, the end of that worker's lease.",
                null=True,
            ),
        ),
        migrations.AddField(
            model_name="delivery",
            name="lease_token",
            field=models.UUIDField(editable=False, help_text="Different for each claim.", null=True),
        ),
        migrations.AlterField(
            model_name="mail",
            name="due_at",
            field=models.DateTimeField(
                default=foundation.current_time.now,
                help_text="When a worker may next claim it. While one has it, the end of that worker's lease.",
                null=True,
            ),
        ),
        migrations.AddField(
            model_name="mail",
            name="lease_token",
            field=models.UUIDField(editable=False, help_text="Different for each claim.", null=True),
        ),
        migrations.AddIndex(
            model_name="delivery",
            index=models.Index(fields=["state", "due_at"], name="consultatio_state_e6449a_idx"),
        ),
        migrations.AddIndex(
            model_name="mail",
            index=models.Index(fields=["state", "due_at"], name="consultatio_state_3d8e66_idx"),
        ),
    ]
