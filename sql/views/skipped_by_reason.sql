-- One row per date, region and main reason for skipping.
SELECT
    service_date,
    region,
    reason_code,
    count(*) AS shipments,
    count(*) FILTER (is_mandatory) AS mandatory_shipments,
    coalesce(sum(cost), 0) AS penalty_cost,
    min(reason) AS example_reason,
    list(shipment_id ORDER BY shipment_id) AS shipment_ids
FROM skipped_shipments
LEFT JOIN costs USING (service_date, region, shipment_id)
GROUP BY service_date, region, reason_code
