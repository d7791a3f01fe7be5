"""Why a file was not written."""


class ExportError(ValueError):
    """What was asked for cannot be written correctly. The text names the cure."""


class WriteError(OSError):
    """The system refused a write, as with a full disk or a file that Excel holds open."""
