"""Which peptides of a protein give the strongest signal."""

from skyline_tool.models.response.loading import MODEL_NAMES, ResponseModel, load_response_model

__all__ = ["MODEL_NAMES", "ResponseModel", "load_response_model"]
