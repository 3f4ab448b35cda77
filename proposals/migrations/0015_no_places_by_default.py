from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("proposals", "0014_hold_decided_variations"),
    ]

    operations = [
        migrations.AlterField(
            model_name="accessopportunity",
            name="from_place",
            field=models.CharField(blank=True, db_default="", default="", max_length=40),
        ),
        migrations.AlterField(
            model_name="accessopportunity",
            name="line_list",
            field=models.CharField(
                blank=True, db_default="", default="", help_text="With commas between them.", max_length=200
            ),
        ),
        migrations.AlterField(
            model_name="accessopportunity",
            name="to_place",
            field=models.CharField(blank=True, db_default="", default="", max_length=40),
        ),
        migrations.AlterField(
            model_name="adopteditemchange",
            name="from_place",
            field=models.CharField(blank=True, db_default="", default="", max_length=40),
        ),
        migrations.AlterField(
            model_name="adopteditemchange",
            name="line_list",
            field=models.CharField(
                blank=True, db_default="", default="", help_text="With commas between them.", max_length=200
            ),
        ),
        migrations.AlterField(
            model_name="adopteditemchange",
            name="to_place",
            field=models.CharField(blank=True, db_default="", default="", max_length=40),
        ),
        migrations.AlterField(
            model_name="psnitemchange",
            name="from_place",
            field=models.CharField(blank=True, db_default="", default="", max_length=40),
        ),
        migrations.AlterField(
            model_name="psnitemchange",
            name="line_list",
            field=models.CharField(
                blank=True, db_default="", default="", help_text="With commas between them.", max_length=200
            ),
        ),
        migrations.AlterField(
            model_name="psnitemchange",
            name="to_place",
            field=models.CharField(blank=True, db_default="", default="", max_length=40),
        ),
        migrations.AlterField(
            model_name="variationrestriction",
            name="from_place",
            field=models.CharField(blank=True, db_default="", default="", max_length=40),
        ),
        migrations.AlterField(
            model_name="variationrestriction",
            name="line_list",
            field=models.CharField(
                blank=True, db_default="", default="", help_text="With commas between them.", max_length=200
            ),
        ),
        migrations.AlterField(
            model_name="variationrestriction",
            name="to_place",
            field=models.CharField(blank=True, db_default="", default="", max_length=40),
        ),
    ]
