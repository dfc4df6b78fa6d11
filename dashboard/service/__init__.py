"""Run tasks for those who ask: from a cache, or else on a pool of workers. Nothing here knows about Dash."""
