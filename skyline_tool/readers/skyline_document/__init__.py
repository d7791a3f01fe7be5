"""Skyline documents: .sky and .sky.zip."""

from skyline_tool.readers.skyline_document.archive import is_document
from skyline_tool.readers.skyline_document.reading import read_document

__all__ = ["is_document", "read_document"]
