-- One row per shipment; `cost` sums to the plan's total. A route's cost is shared by time: each
-- visit counts its own duration and half of the travel before and after it. Costs of no route with
-- visits are shared equally as `overhead_cost`, or stand on a row with no shipment if none is
-- served. A skipped shipment costs its penalty.
WITH legs AS (
    SELECT
        service_date, region, vehicle_id, sequence,
        (travel_duration_s + lead(travel_duration_s) OVER route) / 2 AS travel_s
    FROM transitions
    WINDOW route AS (PARTITION BY service_date, region, vehicle_id ORDER BY sequence)
),
facts AS (
    SELECT service_date, region, vehicle_id, shipment_id, sum(duration_s + travel_s) AS effort_s
    FROM visits
    JOIN legs USING (service_date, region, vehicle_id, sequence)
    GROUP BY ALL
    UNION ALL BY NAME
    SELECT service_date, region, vehicle_id, shipment_id, cost FROM costs
    UNION ALL BY NAME
    SELECT service_date, region, shipment_id FROM skipped_shipments
),
by_route AS (
    SELECT
        *,
        effort_s IS NOT NULL AS is_served,
        shipment_id IS NULL AND count(effort_s) OVER route = 0 AS is_overhead,
        sum(cost) OVER route * coalesce(
            effort_s / nullif(sum(effort_s) OVER route, 0), 1 / nullif(count(effort_s) OVER route, 0)
        ) AS share_of_route
    FROM facts
    WINDOW route AS (PARTITION BY service_date, region, vehicle_id)
),
by_plan AS (
    SELECT
        *,
        count(effort_s) OVER day AS served,
        sum(if(is_overhead, cost, 0)) OVER day / greatest(served, 1) AS share_of_overhead
    FROM by_route
    WINDOW day AS (PARTITION BY service_date, region)
),
parts AS (
    SELECT
        service_date,
        region,
        shipment_id,
        min(vehicle_id) FILTER (is_served) AS vehicle_id,
        coalesce(sum(share_of_route) FILTER (is_served), 0) AS route_cost,
        coalesce(min(share_of_overhead) FILTER (is_served OR is_overhead), 0) AS overhead_cost,
        coalesce(sum(cost) FILTER (shipment_id IS NOT NULL), 0) AS penalty_cost
    FROM by_plan
    WHERE shipment_id IS NOT NULL OR served = 0
    GROUP BY service_date, region, shipment_id
)
SELECT *, route_cost + overhead_cost + penalty_cost AS cost FROM parts
