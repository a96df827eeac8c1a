-- One row per line of a driver's sheet, in the region's local time: the start, each pickup,
-- delivery and break, and the end. `line` gives their order.
WITH lines AS (
    SELECT service_date, region, vehicle_id, -1 AS sequence, 'start' AS activity,
        start_time, start_time AS end_time
    FROM routes
    WHERE is_used
    UNION ALL BY NAME
    SELECT service_date, region, vehicle_id, sequence, if(is_pickup, 'pickup', 'delivery') AS activity,
        start_time, end_time, shipment_id, earliest, latest, lat, lng, load_demands
    FROM visits
    UNION ALL BY NAME
    SELECT service_date, region, vehicle_id, 'break' AS activity, start_time, end_time
    FROM breaks
    UNION ALL BY NAME
    SELECT service_date, region, vehicle_id, visit_count AS sequence, 'end' AS activity,
        end_time AS start_time, end_time
    FROM routes
    WHERE is_used
)
SELECT
    service_date,
    region,
    vehicle_id,
    row_number() OVER (
        PARTITION BY service_date, region, vehicle_id
        ORDER BY lines.start_time, lines.end_time, sequence
    ) AS line,
    activity,
    shipment_id,
    lines.start_time AT TIME ZONE timezone AS local_start,
    lines.end_time AT TIME ZONE timezone AS local_end,
    earliest AT TIME ZONE timezone AS local_earliest,
    latest AT TIME ZONE timezone AS local_latest,
    lat,
    lng,
    array_to_string(
        [concat(abs(item.amount), ' ', item.load_type) FOR item IN load_demands IF item.amount <> 0],
        ', '
    ) AS loads,
    timezone
FROM lines
JOIN plans USING (service_date, region)
ORDER BY service_date, region, vehicle_id, line
