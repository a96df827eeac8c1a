"""What a caller asks of a search, and how that combines with a model's own options."""

import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from numbers import Integral, Real

from .errors import InputError
from .limits import MAX_WORKERS
from .model import Model
from .solver import Progress, SearchOptions

ALL_TIME = "CONSUME_ALL_AVAILABLE_TIME"
DEFAULT_TIMEOUT_S = 60
_LEAST_SEARCH_S = 0.5


@dataclass(frozen=True)
class Settings:
    """How to search. What is None is left to the model's `request_options`, then to the search.

    The timeout counts from `started_at`, a reading of `time.monotonic`. `on_compile` is called
    before the search is compiled, which takes none of the timeout.
    """

    timeout_s: float | None = None
    search_mode: str | None = None
    workers: int | None = None
    seed: int = 0
    work: int | Sequence[int] | None = None
    started_at: float | None = None
    stop: threading.Event | None = None
    on_progress: Callable[[Progress], None] | None = None
    on_compile: Callable[[], None] | None = None

    def __post_init__(self) -> None:
        if self.search_mode not in (None, "RETURN_FAST", ALL_TIME):
            raise InputError(f"search_mode: {self.search_mode!r} is not RETURN_FAST or {ALL_TIME}")
        for name, kind, least in (
            ("timeout_s", Real, 0),
            ("workers", Integral, 1),
            ("seed", Integral, 0),
        ):
            value = getattr(self, name)
            if value is not None and not (
                isinstance(value, kind) and least <= float(value) < 2**63
            ):
                whole = "whole " if kind is Integral else ""
                raise InputError(f"{name}: {value!r} is not a {whole}number from {least}")
        if (self.workers or 0) > MAX_WORKERS:
            raise InputError(f"workers: {self.workers} is over the limit of {MAX_WORKERS}")


DEFAULT_SETTINGS = Settings()


def search_mode(model: Model, settings: Settings) -> str:
    return settings.search_mode or model.request_options["search_mode"] or "RETURN_FAST"


def search_options(model: Model, settings: Settings, other_stages_s: float) -> SearchOptions:
    """`other_stages_s` is the part of the timeout that they have used, or will need."""
    use_all_time = search_mode(model, settings) == ALL_TIME
    timeout_s = settings.timeout_s or model.request_options["timeout_s"] or None
    if timeout_s is None and use_all_time:
        timeout_s = DEFAULT_TIMEOUT_S
    if timeout_s is not None:
        # Even when the time is up, a short search is worth more than an empty plan.
        timeout_s = max(timeout_s - other_stages_s, min(timeout_s / 4, _LEAST_SEARCH_S))
    return SearchOptions(
        timeout_s=timeout_s,
        use_all_time=use_all_time,
        workers=settings.workers,
        seed=settings.seed,
        work=settings.work,
        stop=settings.stop,
        on_progress=settings.on_progress,
    )
