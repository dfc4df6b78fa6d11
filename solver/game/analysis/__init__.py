"""What is computed from a solved game, or from many: limits, simulations, transitions and the paper's tables."""
