"""The library's statuses as exceptions, and its warnings as Python's."""

import inspect
import warnings


class Error(Exception):
    """Any failure of libtfm. The message says what was wrong and what to do."""


class ArgumentError(Error, ValueError):
    """An array of the wrong shape or length, or a call out of turn."""


class OptionError(Error, ValueError):
    """An option that is unknown, missing, out of range or at odds with another."""


class DataError(Error, ValueError):
    """Measurements, or a file's content, that cannot be used."""


class MeshError(Error, ValueError):
    """A mesh that is not valid."""


class OutOfMemoryError(Error, MemoryError):
    """An allocation failed, or the problem is too large to start."""


class NumericalError(Error, ArithmeticError):
    """No equilibrium was found, or a matrix is not positive definite."""


class FileError(Error, OSError):
    """A file could not be opened, read or written."""


class ResultWarning(UserWarning):
    """Something that whoever uses the numbers should know."""


BY_STATUS: dict[int, type[Error]] = {
    1: ArgumentError,
    2: OptionError,
    3: DataError,
    4: MeshError,
    5: OutOfMemoryError,
    6: NumericalError,
    7: FileError,
}


def warn(message: str) -> None:
    """Issue a warning that points at the nearest line outside this package."""
    level, frame = 1, inspect.currentframe()
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        level, frame = level + 1, frame.f_back
    warnings.warn(message, ResultWarning, stacklevel=level)
