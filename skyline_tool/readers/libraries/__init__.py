"""Spectral libraries of any format, as the best spectrum of each precursor."""

from skyline_tool.readers.libraries.formats import is_library
from skyline_tool.readers.libraries.library import Library, LibraryFilters
from skyline_tool.readers.libraries.reading import read_library

__all__ = ["Library", "LibraryFilters", "is_library", "read_library"]
