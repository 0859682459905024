"""The exceptions. Their messages are the library's."""


class Error(Exception):
    """Any failure of flowlanes."""


class InputError(Error, ValueError):
    """A plan, a door or an option makes no sense, or the options do not go together."""


class FileError(InputError, OSError):
    """A file could not be read or written."""


class GlUnavailableError(Error, RuntimeError):
    """OpenGL was asked for, and no driver could be opened."""


class VerificationError(Error, RuntimeError):
    """A result failed its own check, and was withheld."""
