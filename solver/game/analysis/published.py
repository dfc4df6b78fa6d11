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
"""The statistics as the paper prints them, so that the digits say how precise each is."""

HER_MEAN_DISTORTION, HIS_MEAN_DISTORTION, HIS_PEAK_DISTORTION = "0.03%", "0.06%", "0.7%"
TRANSFER_INCOME_DERIVATIVE = "close to 1"

GENEROSITIES = (0.1, 0.3, 0.5, 0.7, 0.9)
LOWER_BOUNDS = {
    0.5: ("2.5%", "5.3%", "3.9%*", "2.6%*", "0.9%"),
    1: ("1.1%", "3.2%", "3.1%*", "3.1%", "0.9%"),
    2: ("0.8%", "1.8%", "2.5%", "2.4%", "0.9%"),
    4: ("0.4%", "1.0%", "1.3%", "1.6%", "0.9%"),
    8: ("0.1%", "0.3%", "0.6%", "0.7%", "0.6%"),
}
"""Table 2, by gamma and a = a'. A star marks a bound found with the portfolio effect neutralised."""
UPPER_BOUNDS = {
    0.5: ("10.6%", "7.6%", "none", "none", "1.2%"),
    1: ("25.0%", "8.8%", "none", "3.5%", "1.3%"),
    2: ("5.8%", "4.9%", "4.3%", "3.1%", "1.2%"),
    4: ("3.4%", "3.2%", "3.0%", "2.6%", "1.3%"),
    8: ("2.0%", "2.1%", "1.9%", "1.7%", "1.1%"),
}
"""Table 3, where "none" is its dash: no sigma will do."""
