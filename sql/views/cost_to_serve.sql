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
effort AS (
    SELECT service_date, region, vehicle_id, shipment_id, sum(duration_s + travel_s) AS effort_s
    FROM visits
    JOIN legs USING (service_date, region, vehicle_id, sequence)
    GROUP BY ALL
),
overhead AS NOT MATERIALIZED (
    SELECT service_date, region, sum(cost) AS cost
    FROM costs
    ANTI JOIN (FROM routes WHERE visit_count > 0) USING (service_date, region, vehicle_id)
    WHERE shipment_id IS NULL
    GROUP BY ALL
),
parts AS (
    SELECT
        service_date, region, shipment_id, vehicle_id,
        routes.total_cost * coalesce(
            effort_s / nullif(sum(effort_s) OVER route, 0), 1 / count(*) OVER route
        ) AS route_cost,
        coalesce(overhead.cost, 0) / count(*) OVER (PARTITION BY service_date, region)
            AS overhead_cost,
        0 AS penalty_cost
    FROM effort
    JOIN routes USING (service_date, region, vehicle_id)
    LEFT JOIN overhead USING (service_date, region)
    WINDOW route AS (PARTITION BY service_date, region, vehicle_id)
    UNION ALL
    SELECT service_date, region, shipment_id, NULL, 0, 0, coalesce(cost, 0)
    FROM skipped_shipments
    LEFT JOIN costs USING (service_date, region, shipment_id)
    UNION ALL
    SELECT service_date, region, NULL, NULL, 0, cost, 0
    FROM overhead
    JOIN plans USING (service_date, region)
    WHERE performed_shipment_count = 0
)
SELECT *, route_cost + overhead_cost + penalty_cost AS cost FROM parts
