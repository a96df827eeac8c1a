import pytest

from tests.warehouse.states import begin, finish


@pytest.fixture
def planned(desk):
    desk.load_day()
    finish(begin(desk))
    return desk
