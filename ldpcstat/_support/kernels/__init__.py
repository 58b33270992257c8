"""How numba kernels are written, compiled and cached."""
