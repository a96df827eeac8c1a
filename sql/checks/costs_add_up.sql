-- The rows of `costs` sum to the plan's total.
SELECT service_date, region, total_cost, coalesce(sum(cost), 0) AS sum_of_costs
FROM plans
LEFT JOIN costs USING (service_date, region)
GROUP BY service_date, region, total_cost
HAVING abs(total_cost - sum_of_costs) > 1e-9 * greatest(1, abs(total_cost))
