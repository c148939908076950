"""Speed and memory, on real labours: `make bench`."""
