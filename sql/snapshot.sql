-- The views of a routeopt-tables warehouse, for any DuckDB. Run this file in the warehouse's folder,
-- or from anywhere after:  SET VARIABLE warehouse = 'path/to/warehouse';
-- The connection then sees the warehouse as it is at this moment. Run it again to see newer runs.
-- To list only some dates, first:  SET VARIABLE dates = '2027-03-*,2027-04-01';

SET TimeZone = 'UTC';
SET VARIABLE routeopt_root = regexp_replace(
    rtrim(coalesce(getvariable('warehouse'), '.'), '/'), '([*?\[])', '[\1]', 'g'
);
SET VARIABLE routeopt_dates = string_split(replace(coalesce(getvariable('dates'), '*'), ' ', ''), ',');
SET VARIABLE routeopt_regions = coalesce(getvariable('region_key'), '*');
-- A bucket answers ** with one listing, and */* with one for each folder.
SET VARIABLE routeopt_input_files = CASE
    WHEN getvariable('routeopt_regions') <> '*' THEN getvariable('routeopt_regions') || '/*'
    WHEN getvariable('routeopt_root') LIKE '%://%' THEN '**'
    ELSE '*/*'
END;

SET VARIABLE routeopt_format = (
    SELECT CASE
        WHEN count(*) = 0 THEN error('No warehouse is here. SET VARIABLE warehouse to its folder.')
        WHEN max(content::JSON ->> 'format')::INTEGER > {{format}}
            THEN error('The warehouse has a newer format. Run its own catalog.sql.')
        ELSE {{format}}
    END
    FROM read_text(getvariable('routeopt_root') || '/format.json')
);

-- Each listing comes before that of the files that it vouches for, so those are complete.
CREATE OR REPLACE TEMP TABLE routeopt_runs AS
SELECT DISTINCT
    day::DATE AS service_date,
    region_key,
    run_id,
    inputs_version,
    inputs_rank || run_id AS recency,
    status,
    concat_ws('/', getvariable('routeopt_root'), 'runs', day, region_key, run_id) AS folder
FROM (
    SELECT unnest(regexp_extract(
        replace(file, '\', '/'),
        '(\d{4}-\d\d-\d\d)/([\w-]+)\.([\w-]+)\.([\d-]+)\.(\w+)\.(plan|scenario|failed)\.json$',
        ['day', 'region_key', 'run_id', 'inputs_rank', 'inputs_version', 'status']
    ))
    FROM glob([
        concat(
            getvariable('routeopt_root'), '/records/', dates, '/',
            getvariable('routeopt_regions'), '.*.json'
        )
        FOR dates IN getvariable('routeopt_dates')
    ])
)
WHERE day <> '';

CREATE OR REPLACE TEMP TABLE routeopt_loads AS
SELECT parse_filename(file)[:30] AS load_id, bool_or(file LIKE '%.parquet') AS has_rejected_rows
FROM glob(getvariable('routeopt_root') || '/loads/*')
GROUP BY load_id
HAVING bool_or(file LIKE '%.json');

CREATE OR REPLACE TEMP TABLE routeopt_inputs AS
SELECT DISTINCT try_cast(day AS DATE) AS service_date, region_key, load_id, table_name, path
FROM (
    SELECT unnest(regexp_extract(
        replace(file, '\', '/'),
        '(inputs/([\w-]+)/([\w-]+)/([\w-]+)\.(?:(\w+)\.parquet|reset))$',
        ['path', 'day', 'region_key', 'load_id', 'table_name']
    ))
    FROM glob([getvariable('routeopt_root') || '/inputs/standing/all/*'] || [
        concat_ws(
            '/', getvariable('routeopt_root'), 'inputs', dates, getvariable('routeopt_input_files')
        )
        FOR dates IN getvariable('routeopt_dates') || ['standing']
    ])
)
SEMI JOIN routeopt_loads USING (load_id)
QUALIFY table_name <> ''
    AND load_id = max(load_id) OVER (PARTITION BY day, region_key, table_name)
    AND load_id >= max(if(table_name = '', load_id, '')) OVER (PARTITION BY day, region_key);

-- The version of each partition's inputs now: every table from the narrowest scope that has it.
CREATE OR REPLACE TEMP TABLE routeopt_partitions AS
WITH dated AS (
    SELECT DISTINCT service_date, region_key FROM routeopt_inputs WHERE service_date IS NOT NULL
),
candidates AS (
    SELECT service_date, region_key, load_id, table_name, 0 AS width
    FROM routeopt_inputs
    WHERE service_date IS NOT NULL
    UNION ALL
    SELECT dated.*, load_id, table_name, if(standing.region_key = 'all', 2, 1)
    FROM dated
    JOIN routeopt_inputs standing
        ON standing.service_date IS NULL AND standing.region_key IN (dated.region_key, 'all')
),
chosen AS (
    SELECT * FROM candidates
    QUALIFY width = min(width) OVER (PARTITION BY service_date, region_key, table_name)
        AND NOT (
            list_contains({{fleet_tables}}, table_name)
            AND width > min(if(table_name = 'vehicles', width, 2))
                OVER (PARTITION BY service_date, region_key)
        )
)
SELECT
    service_date,
    region_key,
    bool_or(table_name = 'shipments') AS has_shipments,
    md5(array_to_string(list_sort(list(load_id || '.' || table_name)), ' '))[:16] AS inputs_version
FROM chosen
GROUP BY service_date, region_key;

CREATE OR REPLACE TEMP TABLE routeopt_runs AS
SELECT
    run.*,
    run.inputs_version IS DISTINCT FROM loaded.inputs_version AS is_stale,
    status = 'plan' AND recency = max(if(status = 'plan', recency, '')) OVER same AS is_current,
    status <> 'scenario' AND recency = max(if(status <> 'scenario', recency, '')) OVER same
        AS is_latest
FROM routeopt_runs run
LEFT JOIN routeopt_partitions loaded USING (service_date, region_key)
WINDOW same AS (PARTITION BY run.service_date, run.region_key);

-- A view, so that only the queries that need the names read a file for each.
CREATE OR REPLACE TEMP VIEW routeopt_regions AS
SELECT parse_filename(filename, true) AS region_key, content::JSON ->> 'region' AS region
FROM read_text(concat(
    getvariable('routeopt_root'), '/regions/', getvariable('routeopt_regions'), '.json'
));

SET VARIABLE routeopt_all_runs = (
    SELECT coalesce(list(folder ORDER BY folder), []) FROM routeopt_runs
);
SET VARIABLE routeopt_current_runs = (
    SELECT coalesce(list(folder ORDER BY folder), []) FROM routeopt_runs WHERE is_current
);
SET VARIABLE routeopt_latest_runs = (
    SELECT coalesce(list(folder ORDER BY folder), []) FROM routeopt_runs WHERE is_latest
);
SET VARIABLE routeopt_rejected_files = (
    SELECT coalesce(
        list(concat(getvariable('routeopt_root'), '/loads/', load_id, '.rejected_rows.parquet')), []
    )
    FROM routeopt_loads
    WHERE has_rejected_rows
);

-- A date with no vehicles of its own shows the standing ones, as its current plan saw them.
SET VARIABLE routeopt_files = (
    SELECT coalesce(map(list(view_name), list(paths)), MAP {'': ['']})
    FROM (
        SELECT view_name, list(path ORDER BY path) AS paths
        FROM (
            SELECT
                if(service_date IS NULL, 'standing_', '') || table_name AS view_name,
                getvariable('routeopt_root') || '/' || path AS path
            FROM routeopt_inputs
            UNION ALL
            SELECT 'vehicles', folder || '/inputs/vehicles.parquet'
            FROM routeopt_runs
            ANTI JOIN (FROM routeopt_inputs WHERE table_name = 'vehicles')
                USING (service_date, region_key)
            WHERE is_current
        )
        GROUP BY view_name
    )
);

-- The columns of each view: those that this release declares, and those that were ever loaded.
SET VARIABLE routeopt_columns = (
    WITH notes (view_name, names, types) AS (
        VALUES
            {{declared_columns}}
        UNION ALL
        SELECT
            content::JSON ->> 'view',
            content::JSON ->> '$.columns[*].name',
            content::JSON ->> '$.columns[*].type'
        FROM read_text(getvariable('routeopt_root') || '/columns/*.json')
    ),
    listed AS (
        SELECT
            view_name,
            unnest(names) AS name,
            unnest(types) AS type,
            generate_subscripts(names, 1) AS place
        FROM notes
    ),
    with_runs AS (
        FROM listed
        UNION ALL
        SELECT 'all_' || view_name, name, type, place FROM listed WHERE view_name IN ('shipments', 'vehicles')
        UNION ALL
        VALUES ('all_shipments', 'run_id', 'VARCHAR', 2), ('all_vehicles', 'run_id', 'VARCHAR', 2)
    ),
    merged AS (
        SELECT
            view_name,
            name,
            min(place) AS place,
            CASE
                WHEN count(DISTINCT type) = 1 THEN min(type)
                WHEN bool_and(type SIMILAR TO 'BIGINT|DOUBLE|DECIMAL.*') THEN 'DOUBLE'
                ELSE 'VARCHAR'
            END AS type
        FROM with_runs
        GROUP BY view_name, name
    )
    SELECT map(list(view_name), list(schema))
    FROM (
        SELECT view_name, map_from_entries(list(
            (name, {'name': name, 'type': type, 'default_value': NULL::VARCHAR}) ORDER BY place, name
        )) AS schema
        FROM merged
        GROUP BY view_name
    )
);
