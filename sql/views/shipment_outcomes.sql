-- One row per run and shipment, past runs and scenarios included: its vehicle, which is empty if it
-- was skipped, and when it is picked up and delivered.
SELECT
    service_date,
    region,
    run_id,
    shipment_id,
    vehicle_id,
    min(start_time) FILTER (is_pickup) AS pickup_time,
    min(start_time) FILTER (NOT is_pickup) AS delivery_time
FROM all_visits
GROUP BY ALL
UNION ALL BY NAME
SELECT service_date, region, run_id, shipment_id FROM all_skipped_shipments
