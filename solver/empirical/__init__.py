"""From the model to data: simulated panels, what a survey would find in them, and fitting parameters to targets."""
