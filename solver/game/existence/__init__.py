"""Whether the equilibrium exists, as decided by the game in which wealth has outgrown income (section 5)."""
