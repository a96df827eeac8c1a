-- One row per date, region and kind of cost, with its share of the plan's total.
SELECT *, cost / nullif(sum(cost) OVER (PARTITION BY service_date, region), 0) AS share
FROM (
    SELECT service_date, region, cost_key, sum(cost) AS cost
    FROM costs
    GROUP BY service_date, region, cost_key
)
