"""Speed and memory, measured beside peers. Run them all with `make bench`."""
