-- One row per vehicle and date, unused ones included. `busy_share` is the part of its route spent
-- travelling or at visits, `shift_share` the part of its shift that the route takes, and
-- `load_share` its peak load against the limit that it comes nearest to.
SELECT
    service_date,
    region,
    vehicle_id,
    is_used,
    coalesce(performed_shipment_count, 0) AS shipments,
    coalesce(visit_count, 0) AS visits,
    coalesce(travel_distance_m, 0) / 1000 AS distance_km,
    coalesce(total_duration_s, 0) / 3600 AS route_hours,
    (travel_duration_s + visit_duration_s) / nullif(total_duration_s, 0) AS busy_share,
    if(is_used, active_span_fullness, 0) AS shift_share,
    if(is_used, max_load_fullness, 0) AS load_share,
    coalesce(total_cost, 0) AS total_cost
FROM routes
