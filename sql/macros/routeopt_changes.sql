-- Compares the rows of `shipment_outcomes` in the named table that have `is_new` with the others.
CREATE OR REPLACE TEMP MACRO routeopt_changes(outcome_table) AS TABLE
SELECT service_date, region, shipment_id, change, * EXCLUDE (service_date, region, shipment_id, change)
FROM (
    SELECT
        service_date,
        region,
        shipment_id,
        min(vehicle_id) FILTER (NOT is_new) AS old_vehicle_id,
        min(vehicle_id) FILTER (is_new) AS new_vehicle_id,
        min(pickup_time) FILTER (NOT is_new) AS old_pickup_time,
        min(pickup_time) FILTER (is_new) AS new_pickup_time,
        min(delivery_time) FILTER (NOT is_new) AS old_delivery_time,
        min(delivery_time) FILTER (is_new) AS new_delivery_time,
        CASE
            WHEN bool_and(is_new) THEN 'added'
            WHEN NOT bool_or(is_new) THEN 'removed'
            WHEN old_vehicle_id IS NULL AND new_vehicle_id IS NOT NULL THEN 'now served'
            WHEN old_vehicle_id IS NOT NULL AND new_vehicle_id IS NULL THEN 'now skipped'
            WHEN old_vehicle_id <> new_vehicle_id THEN 'other vehicle'
            WHEN old_pickup_time IS DISTINCT FROM new_pickup_time
                OR old_delivery_time IS DISTINCT FROM new_delivery_time THEN 'other time'
        END AS change
    FROM query_table(outcome_table)
    GROUP BY service_date, region, shipment_id
)
WHERE change IS NOT NULL;
