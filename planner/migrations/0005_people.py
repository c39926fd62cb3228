import django.core.validators
from django.db import migrations, models

KINDS = [
    ("feed", "Feed"),
    ("boardings", "Observed boardings"),
    ("streets", "Streets"),
    ("people", "People"),
]


class Migration(migrations.Migration):
    dependencies = [
        ("planner", "0004_searches"),
    ]

    operations = [
        migrations.AddField(
            model_name="city",
            name="flag_gap_percent",
            field=models.FloatField(
                db_default=5,
                default=5,
                help_text=(
                    "A group is flagged where it fares this many points worse than everyone else."
                ),
                validators=[
                    django.core.validators.MinValueValidator(0),
                    django.core.validators.MaxValueValidator(100),
                ],
            ),
        ),
        migrations.AlterField(
            model_name="citydata",
            name="kind",
            field=models.CharField(choices=KINDS, max_length=10),
        ),
        migrations.AlterField(
            model_name="citydataversion",
            name="kind",
            field=models.CharField(choices=KINDS, max_length=10),
        ),
    ]
