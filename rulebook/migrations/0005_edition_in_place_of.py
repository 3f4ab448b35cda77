import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("rulebook", "0004_one_job_runner"),
    ]

    operations = [
        migrations.AddField(
            model_name="edition",
            name="in_place_of",
            field=models.ForeignKey(
                db_index=False,
                help_text="The edition of the decision, if this is that decision as an appeal varied it.",
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="rulebook.edition",
            ),
        ),
    ]
