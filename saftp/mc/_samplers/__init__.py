"""The kernels that update a periodic cell, and the running of their replicas."""
