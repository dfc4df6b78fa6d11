"""What Barczyk and Kredler (2014) report for their baseline. For comparison only: nothing is computed from it."""

STATISTICS = {
    "she_gives": "10.0%",
    "he_gives": "2.9%",
    "only_he_broke": "18.7%",
    "only_she_broke": "9.6%",
    "both_broke": "0.7%",
    "she_broke_alone": "6.6%",
    "he_broke_alone": "6.6%",
    "inefficiency": "2.0%",
    "her_twd": "0.33",
    "his_twd": "0.27",
    "his_threshold": "600",
}
"""As printed, so that the digits say how precise each is."""
