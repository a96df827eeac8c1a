"""`routeopt dagster-home` and `routeopt worker`, short of a night's work."""

import dagster as dg
import pytest
from click.testing import CliRunner

from routeopt_pipelines.cli import main
from tests.deployment.servers import postgres
from tests.manual import follow
from tests.object_stores import free_port
from tests.warehouse.paper_day import publish


def write_home(folder, *flags):
    return CliRunner().invoke(main, ["dagster-home", str(folder), *flags])


def test_the_page_writes_an_instance_in_which_routeopt_run_is_recorded(desk, monkeypatch):
    publish(desk)
    follow("deployment", desk)
    monkeypatch.setenv("DAGSTER_HOME", str(desk.folder / "dagster-home"))
    desk.run()
    with dg.DagsterInstance.get() as instance:
        assert [run.status.value for run in instance.get_runs()] == ["SUCCESS"]
    assert "launches no runs on Celery" in desk.routeopt("worker", code=2).stderr
    monkeypatch.setenv("DAGSTER_HOME", "dagster-home")
    assert "not the absolute path" in desk.run(code=2).stderr


def test_settings_of_the_users_are_never_overwritten(tmp_path):
    assert [write_home(tmp_path, "--jobs=3").exit_code for _ in range(2)] == [0, 0]
    assert "holds other settings" in write_home(tmp_path, "--jobs=4").stderr
    assert "max_concurrent_runs: 3" in (tmp_path / "dagster.yaml").read_text()
    assert "--celery needs --jobs" in write_home(tmp_path, "--celery").stderr


@pytest.mark.usefixtures("servers")
def test_a_worker_names_what_it_lacks(desk, monkeypatch):
    assert "set DAGSTER_HOME" in desk.routeopt("worker", code=2).stderr
    write_home(desk.folder, "--celery", "--jobs=2")
    monkeypatch.setenv("DAGSTER_HOME", str(desk.folder))
    monkeypatch.delenv("PGHOST", raising=False)
    monkeypatch.delenv("ROUTEOPT_REDIS_URL", raising=False)
    assert "PGHOST" in desk.routeopt("worker", code=1).stderr
    with postgres(desk.folder / "postgres.log") as environment:
        for name, value in environment.items():
            monkeypatch.setenv(name, value)
        assert "ROUTEOPT_REDIS_URL" in desk.routeopt("worker", code=1).stderr
        monkeypatch.setenv("ROUTEOPT_REDIS_URL", f"redis://127.0.0.1:{free_port()}")
        assert "cannot reach Redis" in desk.routeopt("worker", code=1).stderr
