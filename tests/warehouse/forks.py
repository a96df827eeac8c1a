"""Real processes that run `routeopt` and cost no imports.

They fork from a server that has imported everything and computed nothing, so it has no threads.
"""

import multiprocessing
import os
import signal
import sys
from itertools import count

import fsspec.config

import routeopt_pipelines.launch  # noqa: F401
from routeopt_pipelines.cli import main
from routeopt_tables import solver

_CHANGES = ("open", "os.rename", "os.link", "os.remove", "os.rmdir")

solver.warm_up()


def start(desk, *commands, killed_at=None):
    """Run commands in a new process. It gets SIGKILL just before its nth change to the files."""
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload([__name__])
    words = [[*map(str, command), "--warehouse", desk.location] for command in commands]
    process = context.Process(target=_serve, args=(words, dict(os.environ), killed_at), daemon=True)
    process.start()
    return process


def exit_code(process):
    process.join(300)
    return process.exitcode


def _serve(commands, environment, killed_at):
    os.environ.clear()
    os.environ.update(environment)
    fsspec.config.set_conf_env(fsspec.config.conf)
    if killed_at is not None:
        _die_at(killed_at, warehouse=commands[0][-1])
    for words in commands:
        main(words, standalone_mode=False)


def _die_at(step, warehouse):
    steps = count()

    def audit(event, arguments):
        if event not in _CHANGES or (event == "open" and not arguments[2] & os.O_CREAT):
            return
        path = str(arguments[0])
        is_in_a_tree = event in ("os.remove", "os.rmdir") and arguments[1] != -1
        is_change = path.startswith(warehouse) and (event == "open" or os.path.lexists(path))
        if (is_in_a_tree or is_change) and next(steps) == step:
            os.kill(os.getpid(), signal.SIGKILL)

    sys.addaudithook(audit)
