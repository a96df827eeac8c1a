-- One row per leg and load type: what is on board on the way to the visit of the same `sequence`.
SELECT
    service_date,
    region,
    vehicle_id,
    sequence,
    from_shipment_id,
    shipment_id,
    start_time,
    load_type,
    amount,
    max_load,
    amount / nullif(max_load, 0) AS load_share
FROM (SELECT *, unnest(vehicle_loads, recursive := true) FROM transitions)
LEFT JOIN capacities USING (service_date, region, vehicle_id, load_type)
