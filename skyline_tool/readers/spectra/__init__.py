"""MS2 peak lists: MGF and mzML."""

from skyline_tool.readers.spectra.registry import find_spectrum_files, read_spectra

__all__ = ["find_spectrum_files", "read_spectra"]
