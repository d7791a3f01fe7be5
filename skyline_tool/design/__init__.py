"""The steps from candidates to a schedule. Each maps tables to tables and does no I/O."""
