"""Requests to one OSRM server: timeouts, retries, and errors that name the cause."""

import json
import time
from collections.abc import Mapping, Sequence
from typing import Any
from urllib.parse import unquote, urlsplit

import urllib3

from ...errors import Hint, InputError, Message, RunError
from .addresses import public_address
from .terms import DRIVING, Profile, Waypoint

ATTEMPTS = 3
FIRST_PAUSE_S = 0.5
MAX_ANSWER_BYTES = 256 * 2**20
_HEADING_TOLERANCE = 90  # Degrees. Any two-way road has a direction this near to any heading.
_TRANSIENT_STATUSES = (408, 429, 500, 502, 503, 504)
_TOO_LONG_STATUSES = (413, 414, 431)


class OsrmRefusal(RunError):
    """The server understood the request, and answered with one of OSRM's error codes."""

    def __init__(self, message: str, code: str = "") -> None:
        super().__init__(message)
        self.code = code


class Server:
    def __init__(self, url: str, profile: Profile, timeout_s: float, connections: int) -> None:
        self.address = public_address(url)
        self.profile = profile
        self.timeout_s = timeout_s
        parts = urlsplit(url)
        self._own_query = parts.query
        login = parts.username and unquote(f"{parts.username}:{parts.password or ''}")
        headers = urllib3.make_headers(basic_auth=login or None, user_agent="routeopt-tables")
        self._pool = urllib3.PoolManager(
            headers=headers, maxsize=connections, retries=False, timeout=timeout_s
        )

    def close(self) -> None:
        self._pool.clear()

    def bad_answer(self, what: str) -> RunError:
        return RunError(
            f"the server at {self.address} answered with {what}; check that it is osrm-routed"
        )

    def ask(
        self, service: str, waypoints: Sequence[Waypoint], options: Mapping[str, str]
    ) -> dict[str, Any]:
        query = [
            f"{name}={value}" for name, value in {**self._general(waypoints), **options}.items()
        ]
        positions = ";".join(waypoint.position for waypoint in waypoints)
        url = f"{self.address}/{service}/v1/{self.profile.mode}/{positions}"
        status, body = self._get(f"{url}?{'&'.join(filter(None, [*query, self._own_query]))}")
        if status in _TOO_LONG_STATUSES:
            raise OsrmRefusal(f"the server at {self.address} refuses the URL as too long", "TooBig")
        try:
            answer = json.loads(body)
            code = answer["code"]
        except (ValueError, TypeError, KeyError, RecursionError):
            raise self.bad_answer(f"HTTP status {status} and no OSRM result") from None
        if code == "Ok" and status == 200:
            return answer
        said = f"{code}: {answer.get('message')}"[:200]
        if code == "InvalidValue" and "xclude" in said:
            text = (
                f"the OSRM server at {self.address} cannot avoid "
                f"{' and '.join(self.profile.excluded)} roads; add that set to `excludable` in its "
                "profile, or route on an OpenStreetMap file instead"
            )
            raise InputError(Message(text, Hint("osm")))
        raise OsrmRefusal(f"the OSRM server at {self.address} refused a request ({said})", code)

    def _general(self, waypoints: Sequence[Waypoint]) -> dict[str, str]:
        options = {"generate_hints": "false"}
        if self.profile.excluded:
            options["exclude"] = ",".join(self.profile.excluded)
        if self.profile.mode != DRIVING:
            return options
        if any(w.heading is not None for w in waypoints):
            options["bearings"] = ";".join(
                "" if w.heading is None else f"{w.heading},{_HEADING_TOLERANCE}" for w in waypoints
            )
        if any(w.on_kerb for w in waypoints):
            options["approaches"] = ";".join("curb" if w.on_kerb else "" for w in waypoints)
        return options

    def _get(self, url: str) -> tuple[int, bytes]:
        for attempt in range(ATTEMPTS):
            time.sleep(attempt * FIRST_PAUSE_S)
            try:
                status, body = self._get_once(url)
            except urllib3.exceptions.NewConnectionError:
                trouble = "cannot be reached"
            except (urllib3.exceptions.TimeoutError, TimeoutError):
                trouble = f"did not answer within {self.timeout_s:g} s"
            except (urllib3.exceptions.HTTPError, OSError) as error:
                trouble = f"closed the connection ({type(error).__name__})"
            else:
                if status not in _TRANSIENT_STATUSES:
                    return status, body
                trouble = f"answered with HTTP status {status}"
        raise RunError(
            f"the OSRM server at {self.address} {trouble}, in {ATTEMPTS} attempts; "
            "check that it is running, then run again"
        )

    def _get_once(self, url: str) -> tuple[int, bytes]:
        """The socket's timeout alone would let an answer trickle in for ever."""
        deadline = time.monotonic() + self.timeout_s
        body = bytearray()
        response = self._pool.request("GET", url, preload_content=False, redirect=False)
        try:
            while chunk := response.read1(2**20):
                body += chunk
                if len(body) > MAX_ANSWER_BYTES:
                    raise self.bad_answer(f"more than {MAX_ANSWER_BYTES:,} bytes")
                if time.monotonic() > deadline:
                    raise TimeoutError
        except BaseException:
            response.close()
            raise
        finally:
            response.release_conn()
        return response.status, bytes(body)
