"""The appendix's extensions of the game: a finite horizon, overlapping generations and labour supply."""
