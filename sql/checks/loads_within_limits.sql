-- No vehicle carries more than its limit, or less than nothing.
SELECT service_date, region, vehicle_id, sequence, load_type, amount, max_load
FROM route_loads
WHERE amount > max_load OR amount < 0
