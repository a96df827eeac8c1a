import pytest
from selenium.webdriver import ActionChains, Keys

from routeopt_tables.report import to_html
from tests.report.browser import open_browser
from tests.report.plans import MARKUP, street_scene


@pytest.fixture(scope="module")
def browser():
    with open_browser() as opened:
        yield opened


@pytest.fixture
def show(browser, tmp_path):
    """Open a scene's page. Any error or blocked request in it fails the test."""

    def opened(scene):
        path = tmp_path / "report.html"
        path.write_text(to_html(scene), encoding="utf-8")
        browser.get(path.as_uri())
        return Page(browser)

    yield opened
    assert browser.get_log("browser") == []
    assert browser.execute_script("return performance.getEntriesByType('resource').length") == 0


class Page:
    def __init__(self, browser):
        self.browser = browser

    def __getitem__(self, selector):
        return self.browser.find_elements("css selector", selector)

    def texts(self, selector):
        return [" ".join(node.text.split()) for node in self[selector]]


def test_the_page_shows_the_whole_plan(show):
    page = show(street_scene())
    assert page.texts("#figures b") == ["38.00", "2", "1", "2", "10 km", "0.2 h", "1"]
    assert page.texts("#timeline tbody tr")[1] == "truck 1 4 32.00"
    assert page.texts("#costs tr") == [
        "Vehicles used 30.00 79%",
        "Distance 6.00 16%",
        "Deliveries too late 2.00 5%",
    ]
    assert page.texts("#skipped summary") == [
        "1 Its load of kg is more than the vehicles can hold."
    ]


def test_a_vehicle_is_selected_everywhere_and_released(show):
    page = show(street_scene())
    page["#loads [data-route='1']"][0].click()
    assert page.texts("#timeline .selected td")[0] == "truck"
    assert page.texts(".stop-number") == ["1"]
    assert page.texts("#loads figcaption") == ["kg on board: peak 7 of 20"]
    assert len(page["#costs tr"]) == 2
    assert page.texts("#stops tr")[1].startswith("1 05:42 to 05:43 b delivery")
    ActionChains(page.browser).send_keys(Keys.ESCAPE).perform()
    assert page[".selected, .stop-number"] == []


def test_the_map_zooms_and_a_click_on_it_selects(show):
    page = show(street_scene())
    scale = page.texts(".leaflet-control-scale")
    page["#timeline [data-route='1']"][0].click()
    page["#clear"][0].click()
    page["#timeline [data-route='0']"][0].click()
    farthest = page[".stop-number"][1].rect
    page["#clear"][0].click()
    click = ActionChains(page.browser)
    click.w3c_actions.pointer_action.move_to_location(farthest["x"] + 10, farthest["y"] + 10)
    click.click().perform()
    assert page.texts("#timeline .selected td")[0] == MARKUP
    page[".leaflet-control-zoom-in"][0].click()
    assert page.texts(".leaflet-control-scale") != scale


def test_users_text_stays_text(show):
    page = show(street_scene())
    page["#skipped button"][0].click()
    assert page.texts(".leaflet-tooltip")[0].startswith(MARKUP)
    page["#find"][0].send_keys("onerror")
    assert page.texts("#stops td")[2] == f"a {MARKUP}"
    assert page.browser.title == f"Routes: {MARKUP}, 1970-01-01"
    assert page["img"] == []


def test_a_plan_with_no_coordinates_has_no_map(show):
    page = show(street_scene(places=[]))
    page["#timeline [data-route='0']"][0].click()
    assert not page["#map"][0].is_displayed()
    assert len(page["#stops tr"]) == 3


def test_a_plan_with_no_routes_says_so(show):
    assert show(street_scene(routes=[])).texts("#timeline") == ["No vehicle is used."]
