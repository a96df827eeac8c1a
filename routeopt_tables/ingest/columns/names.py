"""The names of tables and columns, however people spell them."""

import re
import unicodedata
from difflib import get_close_matches

from ...errors import InputError
from ...schema import MODEL_TABLES, Table

_TABLES = MODEL_TABLES | {"matrix": MODEL_TABLES["matrices"]}


def plain_name(written: str) -> str:
    """`Delivery Latest`, `deliveryLatest` and `DELIVERY-LATEST` all give `delivery_latest`."""
    name = unicodedata.normalize("NFKC", written).strip()
    if name.isalnum():
        name = re.sub(r"(?<=[a-z0-9])(?=[A-Z][a-z])|(?<=[a-z])(?=[A-Z])", "_", name)
    return re.sub(r"[\W_]+", "_", name.lower()).strip("_")


def table_called(written: str) -> Table | None:
    """The table that a file or worksheet is named after, as in `Shipments 2027-03-15`."""
    name = plain_name(written)
    return next((t for known, t in _TABLES.items() if f"{name}_".startswith(f"{known}_")), None)


def table_named(name: str) -> Table:
    """The table of exactly this name."""
    if name not in _TABLES:
        near = get_close_matches(name, MODEL_TABLES, n=1)
        advice = f"did you mean {near[0]}?" if near else f"the tables are {', '.join(MODEL_TABLES)}"
        raise InputError(f"there is no input table {name!r}; {advice}")
    return _TABLES[name]
