"""Who may call the service, and which files their requests may name."""

import hmac
import ipaddress
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from ...errors import Hint, InputError, Message
from ...storage import addresses
from .status import Refusal

SHORTEST_TOKEN = 16
# Dot segments, and the characters that make a store or its client select another object.
_UNSAFE_KEY = re.compile(r"(^|/)\.{0,2}(/|$)|::|[?#\\\x00-\x1f]")


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host.strip("[]")).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def check_exposure(host: str, token: str | None) -> None:
    if token is not None and len(token) < SHORTEST_TOKEN:
        raise InputError(f"the token must have at least {SHORTEST_TOKEN} characters")
    if token is None and not is_loopback(host):
        message = (
            f"other machines could reach {host or 'every address'}, so callers must show a bearer "
            "token; set ROUTEOPT_TOKEN"
        )
        raise InputError(Message(message, Hint("token")))


def check_roots(roots: Sequence[str]) -> None:
    for root in roots:
        if addresses.is_remote(root):
            if _UNSAFE_KEY.search(root.partition("://")[2].removesuffix("/")):
                raise InputError(f"the root {root} must be a bucket, or a plain prefix in one")
        elif not addresses.local_path(root).is_dir():
            raise InputError(f"the root {root} is not a folder")


@dataclass(frozen=True)
class Access:
    token: str | None = None
    roots: Sequence[str] = ()

    def authenticate(self, authorization: str | None) -> None:
        if self.token is None:
            return
        scheme, _, shown = (authorization or "").partition(" ")
        is_right = hmac.compare_digest(shown.strip().encode(errors="replace"), self.token.encode())
        if scheme.lower() != "bearer" or not is_right:
            raise Refusal("UNAUTHENTICATED", "Send the service's token as `Authorization: Bearer`.")

    def locate(self, uri: str) -> str:
        """The address to use, with links resolved, if it lies under one of the roots."""
        if addresses.is_remote(uri):
            found = uri if self._allows_object(uri) else None
        else:
            found = self._allowed_path(addresses.local_path(uri))
        if found is None:
            raise Refusal(
                "PERMISSION_DENIED", f"{uri!r} is not a file under a root that the service allows."
            )
        return found

    def _allows_object(self, uri: str) -> bool:
        is_plain = not _UNSAFE_KEY.search(uri.partition("://")[2])
        return is_plain and any(uri.startswith(addresses.join(root, "")) for root in self.roots)

    def _allowed_path(self, path: Path) -> str | None:
        roots = [
            addresses.local_path(root).resolve()
            for root in self.roots
            if not addresses.is_remote(root)
        ]
        try:
            real = path.resolve()
            is_inside = path.is_absolute() and any(root in real.parents for root in roots)
            # Reading a pipe would hold a core for ever.
            return str(real) if is_inside and (real.is_file() or not real.exists()) else None
        except (OSError, RuntimeError, ValueError):
            return None
