"""The CUDA back end. CuPy owns the device; Numba only compiles. Neither is imported until a GPU is wanted."""
