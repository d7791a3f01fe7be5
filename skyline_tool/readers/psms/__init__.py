"""Search engine results: one module a format."""
