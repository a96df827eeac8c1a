import json
import os
import time
from dataclasses import replace
from types import SimpleNamespace

import dagster as dg
import pytest

from routeopt_pipelines import request_folder
from routeopt_pipelines.resources import RouteoptResource
from routeopt_tables import InputError
from routeopt_tables.api.batch.jobs import Job, jobs_at
from routeopt_tables.api.batch.pool import Work, run_batch
from routeopt_tables.api.codec.reading import read_request
from routeopt_tables.api.codec.writing import request_bytes
from routeopt_tables.settings import Settings
from routeopt_tables.storage import addresses
from tests.api.dying import process_id_or_death
from tests.api.town import changed, road, save, town
from tests.pipelines.cli.test_requests import routeopt
from tests.refereeing import judge

BAD = changed(road(), {"model.vehicles[0].fixedCost": -1})
WORK = Work(Settings(workers=1), skip_done=True)


def config(source, target, name="", form="JSON"):
    return {
        "displayName": name,
        "inputConfig": {"gcsSource": {"uri": str(source)}, "dataFormat": "JSON"},
        "outputConfig": {"gcsDestination": {"uri": str(target)}, "dataFormat": form},
    }


def test_a_bad_model_stops_no_other_and_plans_land_in_the_warehouse(tmp_path):
    folder, warehouse = tmp_path / "in", tmp_path / "warehouse"
    save(folder / "bad.json", BAD)
    save(folder / "north.request.json", road())
    (folder / "south.txtpb").write_bytes(request_bytes(read_request(town()), as_text=True))
    (folder / "notes.md").write_text("not a request")
    result = routeopt(
        "batch", folder, "-o", tmp_path / "out", "--jobs", 2, "--warehouse", warehouse
    )
    assert (result.exit_code, result.stdout) == (1, "2 solved, 0 skipped, 1 failed.\n")
    assert "bad.json, model.vehicles[0].fixed_cost" in result.stderr
    north, south = sorted((tmp_path / "out").iterdir())
    assert (north.name, south.name) == ("north.response.json", "south.response.txtpb")
    judge(road(), north)
    judge(town(), south)
    query = "SELECT service_date, region FROM plans ORDER BY region"
    plans = routeopt("sql", query, "--format", "csv", "--warehouse", warehouse).stdout
    assert plans.split()[1:] == ["2027-03-15,north", "2027-03-15,south"]


def test_a_rerun_skips_only_what_is_up_to_date(tmp_path):
    request = save(tmp_path / "a.json", road())
    assert [WORK(*jobs_at(str(tmp_path))).state for _ in range(2)] == ["solved", "skipped"]
    os.utime(request, (time.time() + 60,) * 2)
    assert WORK(*jobs_at(str(tmp_path))).state == "solved"
    judge(road(), tmp_path / "a.response.json")


def test_a_batch_request_names_files_relative_to_itself(tmp_path):
    models = [config("in/a.json", tmp_path / "a.out", form="PROTO_TEXT")]
    batch = save(tmp_path / "batch.json", {"parent": "projects/p", "modelConfigs": models})
    assert jobs_at(str(batch)) == [Job("a", f"{tmp_path}/in/a.json", f"{tmp_path}/a.out", True)]


@pytest.mark.parametrize(
    ("models", "message"),
    [
        ([], "from 1 to 10,000 models"),
        ([config("a", "")], r"model_configs\[0\].output_config.gcs_destination.uri"),
        ([config("a", "c"), config("b", "./c")], "also another model's output"),
        ([config("a", "b"), config("b", "c")], "also an input"),
        ([config("nosuch://a", "b")], "not a path, nor a gs://"),
    ],
)
def test_a_wrong_batch_is_refused_whole(tmp_path, models, message):
    with pytest.raises(InputError, match=message):
        jobs_at(str(save(tmp_path / "batch.json", {"modelConfigs": models})))


@pytest.mark.parametrize("store", ["s3_bucket", "gs_bucket"])
def test_object_stores_hold_requests_and_responses(request, store):
    folder = f"{request.getfixturevalue(store)}/batch"
    addresses.write(f"{folder}/a.json", json.dumps(road()).encode())
    addresses.write(f"{folder}/bad.json", json.dumps(BAD).encode())
    assert [WORK(job).state for job in jobs_at(folder)] == ["solved", "failed"]
    assert [WORK(job).state for job in jobs_at(folder)] == ["skipped", "failed"]
    assert [file.name for file in addresses.files_in(folder)] == [
        "a.json",
        "a.response.json",
        "bad.json",
    ]
    judge(road(), addresses.read(f"{folder}/a.response.json"))
    absent = replace(jobs_at(folder)[0], source=f"{folder}/absent.json", target=f"{folder}/x")
    assert "no such object" in WORK(absent).detail


def test_a_process_serves_many_models_and_one_that_dies_fails_alone():
    jobs = [Job(name, "", "", as_text=False) for name in ("a", "b", "fatal", "c")]
    outcomes = list(run_batch(jobs, process_id_or_death, processes=1))
    assert [outcome.state for outcome in outcomes] == ["solved", "solved", "failed", "solved"]
    assert outcomes[0].detail == outcomes[1].detail != outcomes[3].detail


def test_the_sensor_runs_each_dropped_file_once(tmp_path, monkeypatch):
    now = time.time()
    monkeypatch.setattr(request_folder, "time", SimpleNamespace(time=lambda: now))
    folder, instance = tmp_path / "inbox", dg.DagsterInstance.ephemeral()
    sensor = request_folder.request_folder_sensor(str(folder))
    cursors = [None]

    def tick():
        result = sensor.evaluate_tick(dg.build_sensor_context(instance, cursors[-1]))
        cursors.append(result.cursor)
        return result.run_requests

    def drop(document, age_s):
        os.utime(save(folder / "north.json", document), (now - age_s,) * 2)

    assert tick() == []
    drop(road(), age_s=0)
    assert tick() == []
    drop(road(), age_s=90)
    [run] = tick()
    resources = {"routeopt": RouteoptResource(warehouse=str(tmp_path / "warehouse"))}
    sensor.job.execute_in_process(run.run_config, instance, resources=resources)
    judge(road(), response := folder / "north.response.json")
    os.utime(response, (now - 90,) * 2)
    assert tick() == []
    drop(road(), age_s=60)
    assert [again.run_key for again in tick()] == [run.run_key]
    drop(town(), age_s=30)
    assert tick()[0].run_key != run.run_key
