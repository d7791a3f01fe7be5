"""Scripts that rebuild the shipped models. They are not part of the installed package."""
