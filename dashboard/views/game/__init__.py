"""These are the views of the altruism game, most of which are figures of the paper."""
