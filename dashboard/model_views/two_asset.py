"""The page of the two-asset household."""

from dashboard.figures.accounts import deposits, drift_field, hand_to_mouth, joint_law, spending
from dashboard.model_views.page import ModelView, Page

PAGES = {
    "two-asset": Page(
        views={
            "consumption": ModelView("Consumption", spending),
            "deposits": ModelView("Deposits", deposits),
            "drift": ModelView("Drift", drift_field),
            "law": ModelView("Long run", joint_law),
            "hand-to-mouth": ModelView("Hand to mouth", hand_to_mouth),
        },
        controls={
            "The illiquid account": ("chi0", "chi1", "ra", "xi"),
            "The liquid account": ("rb_pos", "rb_neg", "b_min"),
            "The household": ("gamma", "rho"),
        },
        presets={
            "Default": "",
            "Wide inaction": "view=deposits&window=households&chi0=0.15&chi1=0.5&xi=0.01&ra=0.045&rb_pos=0.02",
            "No kink": "view=deposits&chi0=0",
            "No borrowing": "view=law&b_min=0",
            "Savers deposit": "view=deposits&window=households&xi=0.01&ra=0.045&rb_pos=0.01&chi1=0.5",
        },
        columns={
            "Mean wealth": {"mean_liquid": "Liquid", "mean_illiquid": "Illiquid"},
            "Mean flows a year": {"mean_consumption": "Consumed", "mean_deposit": "Deposited", "mean_cost": "Costs"},
            "Hand to mouth": {"wealthy_hand_to_mouth": "Wealthy", "poor_hand_to_mouth": "Poor"},
            "Other shares": {"in_debt": "In debt", "inactive": "Inactive"},
        },
        refined_up_to={"b_nodes": 160, "a_nodes": 140},
    )
}
