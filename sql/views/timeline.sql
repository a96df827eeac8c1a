-- One row per stretch of a vehicle's day: travel, wait, break, delay or visit. The stretches tile
-- each route. On a leg, travel comes first, breaks interrupt it, and the delay comes last.
WITH legs AS NOT MATERIALIZED (
    SELECT *, end_time - to_seconds(delay_duration_s) AS delay_start FROM transitions
),
-- What bounds the time in which a leg can travel: its start, its breaks and its delay.
bounds AS (
    SELECT service_date, region, vehicle_id, sequence, shipment_id, travel_duration_s,
        unnest([start_time, delay_start]) AS opens, unnest([start_time, delay_start]) AS closes
    FROM legs
    UNION ALL
    SELECT service_date, region, vehicle_id, legs.sequence, shipment_id, travel_duration_s,
        greatest(breaks.start_time, legs.start_time), least(breaks.end_time, delay_start)
    FROM legs
    JOIN breaks USING (service_date, region, vehicle_id)
    WHERE breaks.start_time < delay_start AND breaks.end_time > legs.start_time
),
gaps AS (
    SELECT *, closes AS start_time, lead(opens) OVER leg AS end_time
    FROM bounds
    WINDOW leg AS (PARTITION BY service_date, region, vehicle_id, sequence ORDER BY opens, closes)
),
split AS (
    SELECT
        *,
        least(end_time, greatest(start_time, end_time + to_seconds(
            travel_duration_s - sum(epoch(end_time) - epoch(start_time)) OVER leg
        ))) AS arrival
    FROM gaps
    WHERE end_time > start_time
    WINDOW leg AS (PARTITION BY service_date, region, vehicle_id, sequence ORDER BY start_time)
),
stretches AS (
    SELECT service_date, region, vehicle_id, unnest(['travel', 'wait']) AS activity, shipment_id,
        unnest([start_time, arrival]) AS start_time, unnest([arrival, end_time]) AS end_time
    FROM split
    UNION ALL
    SELECT service_date, region, vehicle_id, 'delay', shipment_id, delay_start, end_time FROM legs
    UNION ALL
    SELECT service_date, region, vehicle_id, 'break', NULL, start_time, end_time FROM breaks
    UNION ALL
    SELECT service_date, region, vehicle_id, 'visit', shipment_id, start_time, end_time FROM visits
)
SELECT *, (epoch(end_time) - epoch(start_time))::BIGINT AS duration_s
FROM stretches
WHERE end_time > start_time OR activity = 'visit'
ORDER BY service_date, region, vehicle_id, start_time, end_time
