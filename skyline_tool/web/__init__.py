"""The browser page: a small local server around the same workflows as the command line."""
