"""The errors that a user can meet. Each ends a command with exit status 2 and nothing written."""


class DrainplanError(Exception):
    """The job could not be done; the message says why, in the user's terms."""


class InputError(DrainplanError, ValueError):
    """A file, setting or argument is wrong. The message names the place, the value and the mend."""


class OutputError(DrainplanError):
    """The results could not be put in place. Earlier results are intact."""


class ConvergenceError(DrainplanError):
    """A numerical solution did not settle, so there is no result to report."""
