"""Gets the engine ready: the cache of compiled kernels, the warm-up and the loading."""
