-- No mandatory shipment is skipped.
SELECT service_date, region, shipment_id, reason_code, reason
FROM skipped_shipments
WHERE is_mandatory
