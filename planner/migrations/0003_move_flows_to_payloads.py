from django.db import migrations

MOVE = (
    """
    INSERT INTO planner_payload (job_id, name, data)
    SELECT job_ptr_id, 'flows', flows FROM planner_datasetversion WHERE flows IS NOT NULL
    """,
    # So that lists can show a broken limit without opening each result.
    """
    UPDATE planner_run SET problems = result -> 'built' -> 'problems'
    WHERE jsonb_array_length(result -> 'built' -> 'problems') > 0
    """,
    # A table cannot be altered while checks on its references are pending.
    "SET CONSTRAINTS ALL IMMEDIATE",
    "SET CONSTRAINTS ALL DEFERRED",
)


class Migration(migrations.Migration):
    dependencies = [("planner", "0002_city_data_and_payloads")]

    operations = [
        migrations.RunSQL(MOVE),
        migrations.RemoveField(model_name="datasetversion", name="flows"),
    ]
