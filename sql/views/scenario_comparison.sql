-- One row per date, region and scenario: its latest run beside the current plan. `same_inputs` is
-- false if the two did not start from the same tables.
WITH tried AS (
    SELECT * FROM all_plans
    WHERE scenario IS NOT NULL
    QUALIFY run_id = max(run_id) OVER (PARTITION BY service_date, region, scenario)
)
SELECT
    service_date,
    region,
    tried.scenario,
    plans.total_cost AS current_cost,
    tried.total_cost AS scenario_cost,
    tried.total_cost - plans.total_cost AS cost_change,
    plans.used_vehicle_count AS current_vehicles,
    tried.used_vehicle_count AS scenario_vehicles,
    plans.skipped_shipment_count AS current_skipped,
    tried.skipped_shipment_count AS scenario_skipped,
    plans.travel_distance_m / 1000 AS current_km,
    tried.travel_distance_m / 1000 AS scenario_km,
    plans.total_duration_s / 3600 AS current_hours,
    tried.total_duration_s / 3600 AS scenario_hours,
    current_run.inputs_version = tried_run.inputs_version AS same_inputs,
    plans.run_id AS current_run_id,
    tried.run_id AS scenario_run_id
FROM tried
LEFT JOIN plans USING (service_date, region)
JOIN (SELECT run_id, inputs_version FROM routeopt_runs) tried_run ON tried_run.run_id = tried.run_id
LEFT JOIN (SELECT run_id, inputs_version FROM routeopt_runs) current_run
    ON current_run.run_id = plans.run_id
