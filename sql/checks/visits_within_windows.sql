-- Each visit starts within its window.
SELECT service_date, region, vehicle_id, shipment_id, start_time, earliest, latest
FROM visits
WHERE start_time < earliest OR start_time > latest
