"""Gives each job the runner's columns. One that is queued or half run keeps its time and its count of attempts."""

from django.db import migrations, models

import foundation.current_time


class Migration(migrations.Migration):
    dependencies = [
        ("proposals", "0004_value_changes"),
    ]

    operations = [
        migrations.RemoveIndex(
            model_name="validationrun",
            name="proposals_v_state_3c49d7_idx",
        ),
        migrations.RenameField(model_name="validationrun", old_name="leased_until", new_name="due_at"),
        migrations.AddField(
            model_name="assessment",
            name="lease_token",
            field=models.UUIDField(editable=False, help_text="Different for each claim.", null=True),
        ),
        migrations.AddField(
            model_name="pathclaim",
            name="lease_token",
            field=models.UUIDField(editable=False, help_text="Different for each claim.", null=True),
        ),
        migrations.AddField(
            model_name="pathsearch",
            name="lease_token",
            field=models.UUIDField(editable=False, help_text="Different for each claim.", null=True),
        ),
        migrations.AlterField(
            model_name="validationrun",
            name="due_at",
            field=models.DateTimeField(
                default=foundation.current_time.now,
                help_text="When a worker may next claim it. While one has it, the end of that worker's lease.",
                null=True,
            ),
        ),
        migrations.AddField(
            model_name="validationrun",
            name="lease_token",
            field=models.UUIDField(editable=False, help_text="Different for each claim.", null=True),
        ),
        migrations.AlterField(
            model_name="assessment",
            name="attempts",
            field=models.PositiveIntegerField(default=0),
        ),
        migrations.AlterField(
            model_name="assessment",
            name="due_at",
            field=models.DateTimeField(
                default=foundation.current_time.now,
                help_text="When a worker may next claim it. While one has it, the end of that worker's lease.",
                null=True,
            ),
        ),
        migrations.AlterField(
            model_name="pathclaim",
            name="attempts",
            field=models.PositiveIntegerField(default=0),
        ),
        migrations.AlterField(
            model_name="pathclaim",
            name="due_at",
            field=models.DateTimeField(
                default=foundation.current_time.now,
                help_text="When a worker may next claim it. While one has it, the end of that worker's lease.",
                null=True,
            ),
        ),
        migrations.AlterField(
            model_name="pathsearch",
            name="attempts",
            field=models.PositiveIntegerField(default=0),
        ),
        migrations.AlterField(
            model_name="pathsearch",
            name="due_at",
            field=models.DateTimeField(
                default=foundation.current_time.now,
                help_text="When a worker may next claim it. While one has it, the end of that worker's lease.",
                null=True,
            ),
        ),
        migrations.AlterField(
            model_name="validationrun",
            name="attempts",
            field=models.PositiveIntegerField(default=0),
        ),
        migrations.AddIndex(
            model_name="assessment",
            index=models.Index(fields=["due_at"], name="proposals_a_due_at_1daa67_idx"),
        ),
        migrations.AddIndex(
            model_name="pathclaim",
            index=models.Index(fields=["due_at"], name="proposals_p_due_at_6fcb9e_idx"),
        ),
        migrations.AddIndex(
            model_name="pathsearch",
            index=models.Index(fields=["due_at"], name="proposals_p_due_at_0fc67f_idx"),
        ),
        migrations.AddIndex(
            model_name="validationrun",
            index=models.Index(fields=["state", "due_at"], name="proposals_v_state_876972_idx"),
        ),
    ]
