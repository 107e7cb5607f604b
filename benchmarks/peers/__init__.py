"""What shopsched is compared with. None of it uses the search or its kernels."""
