-- One row per date and region that has tables. `state` is planned, stale, failed (the last run met
-- bad input), unplanned, or no shipments (they never arrived).
SELECT
    loaded.service_date,
    region,
    CASE
        WHEN NOT has_shipments THEN 'no shipments'
        WHEN latest.status = 'failed' AND NOT latest.is_stale THEN 'failed'
        WHEN plan.run_id IS NULL THEN 'unplanned'
        WHEN plan.is_stale THEN 'stale'
        ELSE 'planned'
    END AS state,
    plan.run_id,
    loaded.inputs_version
FROM routeopt_partitions loaded
JOIN routeopt_regions USING (region_key)
LEFT JOIN (FROM routeopt_runs WHERE is_current) plan USING (service_date, region_key)
LEFT JOIN (FROM routeopt_runs WHERE is_latest) latest USING (service_date, region_key)
