import os

# As the command does, and before NumPy is imported.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
