"""The errors that users see. Each kind has its own exit code."""


class RouteoptError(Exception):
    """A failure whose message is meant for the user, and needs no traceback."""

    exit_code = 1


class InputError(RouteoptError):
    """The user's files, tables, request or options are wrong. Nothing was stored."""

    exit_code = 2


class RunError(RouteoptError):
    """The input is fine, but something that the run needs failed: a disk, a server, a plan."""
