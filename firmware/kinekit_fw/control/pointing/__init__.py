"""The kernels and optional parts of the pointer."""
