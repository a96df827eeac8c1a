"""A bug keeps its traceback, wherever the search runs."""

import re
import tempfile
from pathlib import Path

import pytest
from polars.exceptions import PanicException

from routeopt_tables import stages
from routeopt_tables.api.batch.jobs import jobs_at
from routeopt_tables.api.batch.pool import Work
from routeopt_tables.api.service.status import status_of
from routeopt_tables.settings import Settings
from tests.api.town import road, save
from tests.desk import DAY
from tests.pipelines.test_publishing import drop_in_watched_folder


@pytest.fixture
def bug(request, monkeypatch, tmp_path):
    """The search raises an exception that nothing expects."""

    def faulty_search(*_):
        raise getattr(request, "param", ZeroDivisionError)("unforeseen")

    monkeypatch.setattr(stages, "search", faulty_search)
    monkeypatch.setattr("routeopt_tables.tracebacks.lasting_roots", lambda: [tmp_path])
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    return faulty_search


def tracebacks_named_in(text):
    return [Path(name).read_text() for name in re.findall(r"Its traceback is in (.+)", text)]


@pytest.mark.parametrize("bug", [ZeroDivisionError, PanicException], indirect=True)
def test_each_region_of_a_run_names_its_file(desk, bug):
    for region in ("north", "south"):
        desk.load_day(region=region)
    told = desk.routeopt("run", "--date", DAY, code=1, is_bug=True).stderr
    assert ["in faulty_search" in text for text in tracebacks_named_in(told)] == [True, True]


@pytest.mark.parametrize("bug", [ZeroDivisionError, PanicException], indirect=True)
def test_a_model_of_a_batch_names_its_file(tmp_path, bug):
    save(tmp_path / "a.json", road())
    outcome = Work(Settings())(*jobs_at(str(tmp_path)))
    [text] = tracebacks_named_in(outcome.detail)
    assert outcome.state == "failed" and "in faulty_search" in text


def test_the_watched_folder_leaves_it_in_dagsters_log(desk, instance, bug):
    run_id = drop_in_watched_folder(desk, road(), instance).run_id
    assert "in faulty_search" in str(instance.all_logs(run_id))


def test_the_service_names_the_file_in_its_log_and_tells_the_caller_so(bug, caplog):
    with pytest.raises(ZeroDivisionError) as caught:
        bug()
    message = status_of(caught.value).message
    [text] = tracebacks_named_in(caplog.text)
    assert "in faulty_search" in text
    assert "service's log" in message and "unforeseen" not in message
