-- Each leg starts as the previous stop ends, and ends as the next one starts.
SELECT service_date, region, vehicle_id, sequence, leg.start_time, leg.end_time
FROM transitions leg
LEFT JOIN routes USING (service_date, region, vehicle_id)
LEFT JOIN visits next_visit USING (service_date, region, vehicle_id, sequence)
LEFT JOIN (SELECT * REPLACE (sequence + 1 AS sequence) FROM visits) last_visit
    USING (service_date, region, vehicle_id, sequence)
WHERE leg.start_time IS DISTINCT FROM coalesce(last_visit.end_time, routes.start_time)
    OR leg.end_time IS DISTINCT FROM coalesce(next_visit.start_time, routes.end_time)
