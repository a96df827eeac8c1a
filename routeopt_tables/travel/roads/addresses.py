"""The address of an OSRM server, without the password or key that it may hold."""

from collections.abc import Mapping
from urllib.parse import urlsplit

from ...errors import InputError


def public_address(url: str) -> str:
    """The URL without its login and query, which is safe to show and to store."""
    try:
        parts = urlsplit(url)
        is_valid = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
    except ValueError:
        is_valid = False
    # A bare / or # in a password ends the host's name early, and would show part of it.
    if not is_valid or "@" in parts.path + parts.fragment:
        raise InputError(
            "an OSRM address must be a URL such as http://localhost:5000; "
            "in a password, write / as %2F, ? as %3F and # as %23"
        )
    return f"{parts.scheme}://{parts.netloc.rpartition('@')[2]}{parts.path.rstrip('/')}"


def without_secrets(osrm: str | Mapping[str, str] | None) -> str | dict[str, str] | None:
    """The setting `osrm`, in any of its forms, with public addresses only."""
    if isinstance(osrm, Mapping):
        return {mode: public_address(url) for mode, url in osrm.items()}
    return osrm and public_address(osrm)
