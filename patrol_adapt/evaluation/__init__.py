"""Exposure, hole and floor: the typed face of the C++ kernels."""
