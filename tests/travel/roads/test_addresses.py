import pytest

from routeopt_tables.errors import InputError
from routeopt_tables.travel.roads import without_secrets

SECRET = "https://anna:hunter2@localhost:5000/osrm/?key=hunter2"


def test_logins_and_keys_are_dropped_from_every_form_of_the_setting():
    assert without_secrets(SECRET) == "https://localhost:5000/osrm"
    assert without_secrets({"walking": SECRET}) == {"walking": "https://localhost:5000/osrm"}
    assert without_secrets(None) is None


@pytest.mark.parametrize("password", ["hunter2/x", "12/hunter2", "12#hunter2", "hunter2?x"])
def test_a_password_that_breaks_its_url_is_not_shown(password):
    with pytest.raises(InputError, match="write / as %2F") as refusal:
        without_secrets(f"http://anna:{password}@localhost:5000")
    assert "hunter2" not in str(refusal.value)
