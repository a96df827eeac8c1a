"""Work for a batch's processes, which must be able to import it."""

import os

from routeopt_tables.api.batch.pool import Outcome


def process_id_or_death(job):
    if job.name == "fatal":
        os._exit(9)
    return Outcome(job, "solved", str(os.getpid()))
