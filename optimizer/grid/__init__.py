"""The paper's method: a grid of straight lines, proved optimal in a continuous model."""
