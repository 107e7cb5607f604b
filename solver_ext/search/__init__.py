"""The policies that drive the kernels."""
