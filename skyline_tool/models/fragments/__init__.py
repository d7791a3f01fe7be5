"""Fragment intensities for any precursor."""

from skyline_tool.models.fragments.model import FragmentModel, load_fragment_model

__all__ = ["FragmentModel", "load_fragment_model"]
