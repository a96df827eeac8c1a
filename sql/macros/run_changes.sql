-- One row per shipment that two runs of a date and region treat differently. `change` is added,
-- removed, now served, now skipped, other vehicle or other time.
CREATE OR REPLACE TEMP MACRO run_changes(old_run_id, new_run_id) AS TABLE
WITH outcomes AS (
    SELECT *, false AS is_new FROM shipment_outcomes WHERE run_id = old_run_id
    UNION ALL
    SELECT *, true FROM shipment_outcomes WHERE run_id = new_run_id
)
FROM routeopt_changes('outcomes');
