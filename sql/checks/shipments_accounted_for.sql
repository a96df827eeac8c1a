-- Each shipment of a plan's input is on exactly one route, or else skipped.
SELECT service_date, region, shipment_id, sum(given) AS times_given, sum(placed) AS times_placed
FROM (
    SELECT service_date, region, shipment_id, 1 AS given, 0 AS placed FROM planned_shipments
    UNION ALL
    SELECT service_date, region, shipment_id, 0, count(DISTINCT vehicle_id) FROM visits GROUP BY ALL
    UNION ALL
    SELECT service_date, region, shipment_id, 0, 1 FROM skipped_shipments
)
GROUP BY service_date, region, shipment_id
HAVING times_given <> 1 OR times_placed <> 1
