-- One row per visit. `slack_s` is how much later it could start before its own window closes.
-- `early_s` and `late_s` are measured against its soft window.
SELECT
    service_date,
    region,
    vehicle_id,
    sequence,
    shipment_id,
    is_pickup,
    start_time,
    earliest,
    latest,
    (epoch(latest) - epoch(start_time))::BIGINT AS slack_s,
    early_s,
    late_s,
    late_s > 0 AS is_late
FROM visits
