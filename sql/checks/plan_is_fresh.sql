-- No table was loaded after the plan's inputs were read.
SELECT service_date, region, run_id FROM plans WHERE is_stale
