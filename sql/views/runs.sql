-- One row per run, past ones included. `status` is plan, scenario or failed. `is_stale` means that
-- tables were loaded after the run read its inputs.
SELECT
    service_date,
    region,
    run_id,
    status,
    is_current,
    is_stale,
    strptime(run_id[:21], '%Y%m%dT%H%M%S%f') AT TIME ZONE 'UTC' AS started_at,
    lag(run_id) OVER (PARTITION BY service_date, region, status ORDER BY recency) AS previous_run_id
FROM routeopt_runs
JOIN routeopt_regions USING (region_key)
