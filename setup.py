"""Install `pipelines/` and `sql/` under names that no user's own package has."""

from setuptools import find_packages, setup

RENAMED = {"routeopt_pipelines": "pipelines", "routeopt_sql": "sql"}

setup(
    package_dir={"routeopt_tables": "routeopt_tables", **RENAMED},
    packages=[
        *find_packages(include=["routeopt_tables*"]),
        *RENAMED,
        *(f"{name}.{sub}" for name, folder in RENAMED.items() for sub in find_packages(folder)),
    ],
)
