-- One row per shipment that the current plan treats differently from the plan before it, with the
-- columns of `run_changes`.
WITH pairs AS NOT MATERIALIZED (FROM runs WHERE is_current AND previous_run_id IS NOT NULL),
outcomes AS (
    SELECT outcome.*, outcome.run_id = pairs.run_id AS is_new
    FROM shipment_outcomes outcome
    JOIN pairs USING (service_date, region)
    WHERE outcome.run_id IN (pairs.run_id, pairs.previous_run_id)
)
FROM routeopt_changes('outcomes')
