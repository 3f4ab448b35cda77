from django.db import migrations, models

import foundation.current_time


class Migration(migrations.Migration):
    dependencies = [
        ("consultations", "0010_sent_and_unsent_forms"),
        ("participants", "0003_setting_up"),
    ]

    operations = [
        migrations.CreateModel(
            name="BounceMailbox",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "due_at",
                    models.DateTimeField(
                        default=foundation.current_time.now,
                        help_text="When a worker may next claim it. While one has it, the end of that worker's lease.",
                        null=True,
                    ),
                ),
                ("attempts", models.PositiveIntegerField(default=0)),
                ("lease_token", models.UUIDField(editable=False, help_text="Different for each claim.", null=True)),
                (
                    "folder",
                    models.TextField(blank=True, help_text="The folder that `last_uid` is of, with its UIDVALIDITY."),
                ),
                ("last_uid", models.BigIntegerField(default=0)),
                ("last_error", models.CharField(blank=True, max_length=300)),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.AddField(
            model_name="mail",
            name="bounced_at",
            field=models.DateTimeField(help_text="When it was learnt that it had come back.", null=True),
        ),
        migrations.AddField(
            model_name="mail",
            name="fault",
            field=models.CharField(
                blank=True,
                choices=[
                    ("sender", "Of the mail server or the sender, so all mail is held"),
                    ("message", "The server refuses this mail, and others are still tried"),
                ],
                db_default="",
                default="",
                help_text="Why it is still waiting.",
                max_length=8,
            ),
        ),
        migrations.AddField(
            model_name="mail",
            name="held_since",
            field=models.DateTimeField(help_text="When the fault that holds all mail was first met.", null=True),
        ),
        migrations.AddIndex(
            model_name="mail",
            index=models.Index(fields=["state", "attempts", "due_at"], name="consultatio_state_815ae1_idx"),
        ),
        migrations.AddIndex(
            model_name="mail",
            index=models.Index(fields=["message_id"], name="consultatio_message_e6a50a_idx"),
        ),
    ]
