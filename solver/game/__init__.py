"""Barczyk and Kredler's (2014) game of altruistic transfers. Equation numbers are the paper's."""
