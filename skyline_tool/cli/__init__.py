"""The skypick command."""
