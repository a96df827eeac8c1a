from dataclasses import replace

from tests.desk import SHIPMENTS
from tests.warehouse.paper_day import plan_of, publish
from tests.warehouse.states import prune_later


def test_only_what_was_replaced_goes(desk):
    plan = plan_of()
    runs = [publish(desk, plan) for _ in range(4)]
    tried = []
    for name in ("a", "a", "b"):
        tried.append(run := replace(runs[0], scenario=name).fork())
        run.write_outputs(plan)
        run.publish()
    desk.load(shipments=SHIPMENTS)
    files, shown = desk.files(), desk.sql("FROM plans, shipments, vehicles")

    assert "Removed 0 runs" in desk.routeopt("prune").stdout
    assert "Would remove 4 runs" in desk.routeopt("prune", "--older-than", 0, "--dry-run").stdout
    assert desk.files() == files

    desk.routeopt("prune", "--older-than", 0, "--keep", 1)
    prune_later(desk, keep=1)
    kept = [run.run_id for run in (*runs[2:], *tried[1:])]
    assert desk.column("SELECT run_id FROM all_plans ORDER BY 1") == sorted(kept)
    assert desk.sql("FROM plans, shipments, vehicles") == shown
    assert runs[2].inputs()["matrices"].height == 9
    assert sum(path.name.endswith(".shipments.parquet") for path in desk.files()) == 1
