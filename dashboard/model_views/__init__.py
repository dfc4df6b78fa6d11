"""The page of each of `dashboard.models`: its views, the controls that come first, its presets and its statistics."""

from dashboard.model_views import appendix, two_asset, welfare

PAGES = appendix.PAGES | two_asset.PAGES | welfare.PAGES
