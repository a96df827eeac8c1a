-- One row per date and region: the current plan's main figures.
SELECT
    service_date,
    region,
    performed_shipment_count AS served_shipments,
    skipped_shipment_count AS skipped_shipments,
    skipped_mandatory_shipment_count AS skipped_mandatory_shipments,
    served_shipments / nullif(served_shipments + skipped_shipments, 0) AS served_share,
    used_vehicle_count AS used_vehicles,
    travel_distance_m / 1000 AS distance_km,
    travel_duration_s / 3600 AS travel_hours,
    wait_duration_s / 3600 AS wait_hours,
    total_duration_s / 3600 AS route_hours,
    total_cost,
    total_cost / nullif(served_shipments, 0) AS cost_per_served_shipment,
    is_stale,
    run_id
FROM plans
