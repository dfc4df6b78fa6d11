"""What every model shares: declared parameters, incomes, one player's choice, verdicts, statistics and storage."""
