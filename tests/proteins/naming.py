from skyline_tool.proteins.resolving import resolve
from skyline_tool.readers.proteins.identifiers import read_asked
from skyline_tool.workflows.inputs.proteins import load_proteome


def check_names(settings):
    """What each of `--proteins` means in the proteome, without designing anything."""
    return resolve(read_asked(settings.proteins), load_proteome([], settings)[0])
