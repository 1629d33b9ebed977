"""Thin wrappers that lend NumPy buffers to the C kernels and release the GIL."""
