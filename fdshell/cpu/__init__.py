"""Compiling for the CPU. Every private use of Numba is here."""
