from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("consultations", "0005_further_networks"),
    ]

    operations = [
        migrations.AddField(
            model_name="appeal",
            name="awaits_effect",
            field=models.BooleanField(default=False, help_text="The panel's variation has still to be entered."),
        ),
        migrations.AddField(
            model_name="appeal",
            name="is_current",
            field=models.BooleanField(default=True, help_text="False once the case has gone back to be decided again."),
        ),
        migrations.AddField(
            model_name="appeal",
            name="outcome_before",
            field=models.CharField(blank=True, help_text="The case's, when this was determined.", max_length=24),
        ),
    ]
