"""Numba kernels: arrays in, arrays out. They allocate nothing and use no clinical words."""
