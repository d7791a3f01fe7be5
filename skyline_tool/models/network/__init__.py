"""What the retention and fragment networks share: encoding, layers and batching, in NumPy."""
