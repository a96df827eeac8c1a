"""Each public file: where it is published, and where it goes under ROUTEOPT_SHARED."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path, PurePosixPath


@dataclass(frozen=True)
class Download:
    url: str
    mirror_path: str


@dataclass(frozen=True)
class DataFile:
    """`source` is a download, or the text itself. A file from a zip archive is found by its name.

    `fingerprint` is that of the copy on which the published figures were measured. With
    `must_match`, the source is known to hold that very copy, so any other is refused.
    """

    path: str
    source: Download | str
    fingerprint: str | None = None
    must_match: bool = False

    @property
    def part(self) -> str:
        """The benchmark family, or `google`, or `osm`. A licence belongs to its whole folder."""
        return self.path.removeprefix("benchmarks/").partition("/")[0]


def _github(repository: str, commit: str, path: str) -> Download:
    """A mirror holds each repository as a clone, in a folder of its own name."""
    url = f"https://raw.githubusercontent.com/{repository}/{commit}/{path}"
    return Download(url, f"{PurePosixPath(repository).name}/{path}")


def _web(url: str) -> Download:
    return Download(url, PurePosixPath(url).name)


Entries = Iterator[tuple[str, Download | str]]

_PYVRP_COMMIT = "7474b068a8effa7f39448b241314b615c9271525"
# A family's folder in PyVRP/Instances, and its instances.
_PYVRP_FAMILIES = {
    "cvrp": (
        "CVRP",
        "X-n101-k25 X-n153-k22 X-n200-k36 X-n303-k21 X-n376-k94 X-n502-k39 X-n655-k131 "
        "X-n801-k40 X-n916-k207 X-n1001-k43",
    ),
    "cvrp-long": (
        "CVRP",
        "X-n214-k11 X-n256-k16 X-n284-k15 X-n331-k15 X-n401-k29 X-n573-k30 X-n641-k35 X-n895-k37",
    ),
    "cvrp-test": (
        "CVRP",
        "X-n129-k18 X-n162-k11 X-n209-k16 X-n247-k50 X-n280-k17 X-n322-k28 X-n367-k17 "
        "X-n411-k19 X-n480-k70 X-n561-k42 X-n627-k43 X-n716-k35 X-n766-k71 X-n837-k142",
    ),
    "xxl": ("CVRP/XXL", "Antwerp1 Ghent1 Leuven1"),
    "vrptw": ("VRPTW", "C1_10_4 C2_10_1 R1_10_1 R2_10_3 RC1_10_2 RC2_10_4"),
    "pcvrptw": ("PCVRPTW", "C1_10_1 R2_10_2 RC1_10_4"),
    "hfvrp": ("HFVRP", "X148-HVRP X261-HD X401-FSMFD"),
    "mdvrptw": ("MDVRPTW", "PR11A PR17A PR22B"),
    "sdvrptw": ("SDVRPTW", "PR04 PR12A"),
    "mtvrptwr": (
        "MTVRPTWR",
        "C203R0.5 R205R0.75 RC204R0.25 C2_2_06R0.5 R2_2_01R0.25 RC2_2_03R0.5",
    ),
    "gvrp": ("GVRP", "M-n200-k16-C100-V8 L-640-C129-R5 L-1040-C209-R5"),
    "tsp": ("TSP", "vm1084 pcb1173 nrw1379"),
}


def _pyvrp() -> Entries:
    yield "benchmarks/LICENSE", _github("PyVRP/Instances", _PYVRP_COMMIT, "LICENSE")
    for family, (folder, names) in _PYVRP_FAMILIES.items():
        for file in (name + ending for name in names.split() for ending in (".vrp", ".sol")):
            source = _github("PyVRP/Instances", _PYVRP_COMMIT, f"{folder}/{file}")
            yield f"benchmarks/{family}/{file}", source


_SINTEF = "https://www.sintef.no/contentassets/1338af68996841d3922bc8e87adc430c"
# An instance's archive, and its best-known vehicles and distance. SINTEF publishes those only as
# tables on its web pages, and improves them, so the values that the figures rest on are kept here.
_LI_AND_LIM = {
    "lc103": ("pdp_100.zip", 9, 1035.35),
    "lr104": ("pdp_100.zip", 9, 1013.39),
    "lrc201": ("pdp_100.zip", 4, 1406.94),
    "lc1_4_3": ("pdp_400.zip", 32, 8678.23),
    "lr1_4_1": ("pdp_400.zip", 40, 10639.75),
    "lr2_4_5": ("pdp_400.zip", 6, 9894.46),
    "lrc1_4_3": ("pdp_400.zip", 24, 7805.16),
    "lc1_10_1": ("pdptw1000.zip", 100, 42488.66),
    "lr1_10_2": ("pdptw1000.zip", 80, 49349.84),
    "lrc2_10_1": ("pdptw1000.zip", 22, 34463.46),
}


def _li_and_lim() -> Entries:
    best_known = "instance,vehicles,distance\n"
    for name, (archive, vehicles, distance) in _LI_AND_LIM.items():
        best_known += f"{name},{vehicles},{distance}\n"
        yield f"benchmarks/pdptw/{name}.txt", _web(f"{_SINTEF}/{archive}")
    yield "benchmarks/pdptw/best_known.csv", best_known


# Cordeau and Laporte's dial-a-ride instances, by the commit of garciparedes/jinete that has them.
_DIAL_A_RIDE = {
    "749625aa8c8850679ac3c5401c931df801505353": "R2a R4a R5a",
    "e7c67eb2cf1b41a3d8e915458d8a97116b19fb8b": "R5b R6b R8a",
    "a55ad3e9a1f9f19469b75651340d3461440781c4": "R9a R9b",
}


def _dial_a_ride() -> Entries:
    for commit, names in _DIAL_A_RIDE.items():
        for name in names.split():
            path = f"res/datasets/cordeau-laporte/{name}.txt"
            yield f"benchmarks/darp/{name}.txt", _github("garciparedes/jinete", commit, path)


_GOOGLE = "googlemaps/js-route-optimization-app"
_GOOGLE_COMMIT = "f002874542474081847c746aac1ea66d0478a1a0"
# Folders of test data that came, or were last changed, after that commit.
_GOOGLE_LATER_COMMITS = {
    "avoid_u_turns": "323515d9e31dd344e620299fa918b0b6032c8b71",
    "direct_shipment_alternatives": "050f55cbdfd2b33ceca1a1b9ae9abdfa16c574a3",
    "energy_costs": "f9c4c5ae2ba166862f5042c3a4a9226c904367af",
    "evaluate_solution": "0b6546d354260450505e5779af5fea3afb0cf6a5",
}


def _four_steps(timeout: str) -> dict[str, tuple[str, str]]:
    """Google's two-step planner puts the timeout of each step so far into a file's name."""
    two = f"{timeout}.{timeout}"
    four = f"{two}.{two}"
    return {
        "global": (f"scenario.global_request.{timeout}", f"scenario.global_response.{two}"),
        "local": ("scenario.local_request", f"scenario.local_response.{timeout}"),
        "refined-global": (
            f"scenario.refined_1.integrated_global_request.{four}",
            f"scenario.refined_1.integrated_global_response.{four}",
        ),
        "refined-local": (
            f"scenario.refined_1.local_request.{four}",
            f"scenario.refined_1.local_response.{four}",
        ),
    }


# By folder and step, a request and the response that Google's service gave to it.
_RECORDED = {
    "avoid_u_turns": _four_steps("10s"),
    "direct_shipment_alternatives": _four_steps("30s"),
    "pickup_and_delivery_small": _four_steps("10s"),
    "energy_costs": {step: _four_steps("30s")[step] for step in ("global", "refined-global")},
    "breaks": {
        "global": ("scenario.global_request.120s", "scenario.global_response.120s.240s"),
        "local": ("scenario.local_request", "scenario.local_response.120s"),
    },
    "moderate": {"global": ("scenario.global_request.60s", "scenario.global_response.60s.180s")},
    "evaluate_solution": {"reduced": ("expected_reduced_request", "reduced_response")},
    "small": {
        "global": ("expected_global_request", "global_response"),
        "local": ("expected_local_request", "local_response"),
        "local-refinement": ("expected_local_refinement_request", "local_refinement_response"),
        "local-pickup-and-delivery": (
            "expected_local_pickup_and_delivery_request",
            "local_pickup_and_delivery_response",
        ),
        "global-for-local-pickup-and-delivery": (
            "expected_global_request_for_local_pickup_and_delivery",
            "global_response_for_local_pickup_and_delivery",
        ),
    },
}


def _google() -> Entries:
    def test_data(folder: str, name: str) -> Download:
        commit = _GOOGLE_LATER_COMMITS.get(folder, _GOOGLE_COMMIT)
        return _github(_GOOGLE, commit, f"python/gmpro/testdata/{folder}/{name}.json")

    yield "google/LICENSE", _github(_GOOGLE, _GOOGLE_COMMIT, "LICENSE")
    yield "google/requests/paris-1067.json", test_data("moderate", "scenario")
    for folder, steps in _RECORDED.items():
        for step, (request, response) in steps.items():
            stem = f"google/recorded/{folder.replace('_', '-')}-{step}"
            yield f"{stem}.request.json", test_data(folder, request)
            yield f"{stem}.response.json", test_data(folder, response)


def _map() -> Entries:
    url = "https://download.geofabrik.de/europe/liechtenstein-latest.osm.pbf"
    yield "osm/liechtenstein.osm.pbf", _web(url)


def data_files() -> list[DataFile]:
    lines = Path(__file__).with_name("fingerprints.txt").read_text("utf-8").splitlines()
    fingerprints = {path: fingerprint for fingerprint, path in map(str.split, lines)}
    # SINTEF's files are known, by their SHA-256, to be the ones that were measured.
    confirmed = dict(_li_and_lim())
    return [
        DataFile(path, source, fingerprints.get(path), must_match=path in confirmed)
        for path, source in (*_pyvrp(), *_li_and_lim(), *_dial_a_ride(), *_google(), *_map())
    ]
