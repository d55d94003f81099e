"""The style of figures, and pictures of particles, configurations and regions."""
