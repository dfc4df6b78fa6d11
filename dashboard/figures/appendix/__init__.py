"""The figures of the appendix's models. Each module is as `dashboard.figures.subject` describes."""
