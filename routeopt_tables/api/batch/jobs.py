"""The models of a batch, and the work on one of them."""

import os
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

from ...errors import InputError
from ...settings import Settings
from ...stages import NO_CONTROLS, RunControls
from ...storage import addresses
from ...travel import TravelSource
from ...validation import Code, ValidationError, request_finding
from ..codec.reading import named, read_document, read_request
from ..codec.shapes import BATCH_REQUEST, Document
from ..codec.writing import response_bytes
from ..files import TEXT_SUFFIXES, is_text_name, read_message_file
from ..mapping.paths import value_at
from ..optimize import Answer, answer

MAX_MODELS = 10_000
_SUFFIXES = (".json", *TEXT_SUFFIXES)


@dataclass(frozen=True)
class Job:
    """One model: where its request lies, and where its response goes."""

    name: str
    source: str
    target: str
    as_text: bool

    def is_done(self) -> bool:
        """A response counts only if it is no older than its request."""
        if (response := addresses.file_info(self.target)) is None:
            return False
        request = addresses.file_info(self.source)
        return request is None or response.modified >= request.modified


def job_for_file(folder: str, file_name: str, output_folder: str | None = None) -> Job | None:
    """`a.json` and `a.request.json` get `a.response.json`. Other kinds of file get no job."""
    stem, dot, extension = file_name.rpartition(".")
    suffix = f"{dot}{extension.lower()}"
    if suffix not in _SUFFIXES or stem.endswith(".response") or file_name.startswith((".", "~")):
        return None
    name = stem.removesuffix(".request")
    target = addresses.join(output_folder or folder, f"{name}.response{suffix}")
    return Job(name, addresses.join(folder, file_name), target, as_text=suffix != ".json")


def jobs_at(source: str, output_folder: str | None = None) -> list[Job]:
    """The jobs of a folder of requests, or of a file that holds a batch request."""
    if addresses.is_folder(source):
        found = (
            job_for_file(source, file.name, output_folder) for file in addresses.files_in(source)
        )
        if not (jobs := [job for job in found if job]):
            raise InputError(f"{source} holds no file whose name ends in {' or '.join(_SUFFIXES)}")
        return _without_clashes(jobs)
    if output_folder:
        raise InputError(
            f"an output folder goes only with a folder of requests, and {source} is not a folder; "
            "a batch request names its own outputs"
        )
    folder = source.rpartition("/")[0] if "/" in source else "."

    def locate(uri: str) -> str:
        is_whole = addresses.is_remote(uri) or addresses.local_path(uri).is_absolute()
        return uri if is_whole else addresses.join(folder, uri)

    with named(source):
        return jobs_of(read_document(read_message_file(source), BATCH_REQUEST), locate)


def jobs_of(batch: Document, locate: Callable[[str], str]) -> list[Job]:
    """`locate` turns each address into the one to use, or refuses it."""
    configs = batch.get("model_configs", [])
    faults = []
    jobs = []
    if not 0 < len(configs) <= MAX_MODELS:
        faults.append(("model_configs", f"A batch holds from 1 to {MAX_MODELS:,} models."))
    for position, config in enumerate(configs[:MAX_MODELS]):
        paths = ("input_config.gcs_source.uri", "output_config.gcs_destination.uri")
        source, target = (value_at(config, path) for path in paths)
        for path, uri in zip(paths, (source, target), strict=True):
            if not uri or "\0" in uri:
                faults.append((f"model_configs[{position}].{path}", "This must name a file."))
        if not faults:
            stem = source.rpartition("/")[2].rsplit(".", 1)[0].removesuffix(".request")
            stated = value_at(config, "output_config.data_format")
            as_text = stated == "PROTO_TEXT" or (stated != "JSON" and is_text_name(target))
            jobs.append(
                Job(config.get("display_name") or stem, locate(source), locate(target), as_text)
            )
    if faults:
        raise ValidationError([request_finding(Code.UNSPECIFIED, *fault) for fault in faults[:100]])
    return _without_clashes(jobs)


def _without_clashes(jobs: list[Job]) -> list[Job]:
    def identity(uri: str) -> str:
        return uri if addresses.is_remote(uri) else os.path.realpath(addresses.local_path(uri))

    sources = {identity(job.source) for job in jobs}
    for target, count in Counter(identity(job.target) for job in jobs).items():
        if count > 1 or target in sources:
            other = "another model's output" if count > 1 else "an input"
            raise InputError(f"the output {target} is also {other}; give it a name of its own")
    return jobs


def solve_job(
    job: Job, settings: Settings, travel: TravelSource | None, controls: RunControls = NO_CONTROLS
) -> Answer:
    with named(job.source):
        return answer(read_request(read_message_file(job.source)), settings, travel, controls)


def write_response(job: Job, answered: Answer) -> None:
    addresses.write(job.target, response_bytes(answered.response, job.as_text))
