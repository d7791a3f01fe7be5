"""Files to tables: one module a format, one text decoder."""
