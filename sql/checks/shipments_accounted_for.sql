-- Each shipment of a plan's input is on exactly one route, or else skipped.
SELECT service_date, region, shipment_id, sum(given) AS times_given, sum(placed) AS times_placed
FROM (
    SELECT service_date, region, run_id, shipment_id, 1 AS given, 0 AS placed FROM all_shipments
    UNION ALL
    SELECT service_date, region, run_id, shipment_id, 0, 1 FROM shipment_outcomes
)
SEMI JOIN plans USING (service_date, run_id)
GROUP BY service_date, region, shipment_id
HAVING times_given <> 1 OR times_placed <> 1
