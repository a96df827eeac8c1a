"""The errors that users see."""


class RouteoptError(Exception):
    """A failure whose message is meant for the user, and needs no traceback."""


class InputError(RouteoptError):
    """The user's files, tables, request or options are wrong. Nothing was stored."""


class RunError(RouteoptError):
    """The input is fine, but something that the run needs failed: a disk, a server, a plan."""
