"""The verdict on a candidate: are the equations solved, and would anyone rather give earlier?"""

from solver.game.existence import Band
from solver.game.model import HER
from solver.game.motive import Peak
from solver.game.parameters import Parameters
from solver.game.request import Request
from solver.scheme import not_monotone
from solver.verdict import TOLERANCE, Status, Verdict, stalled

ONE_HOUSEHOLD = (
    "With perfect altruism the split of wealth is indeterminate, and so are gifts and who is broke. "
    "Gifts are set to the smallest that support the allocation."
)
_MORTAL = (
    " Death makes a parent less patient than her child, and so keener to hand wealth over: less altruism, or a lower "
    "death rate, widens the range."
)
_UNCHECKED = (
    "Existence was checked on this grid only: the no-income limit, which covers all higher wealth, has no "
    "finite solution for these parameters."
)
_UNCHECKED_WITH_GAMBLES = (
    "Existence was checked on this grid only. A gamble by one player is less noise than shocks to both, so the "
    "transfer motive may turn positive at higher wealth."
)


def judge(request: Request, residual: float, peak: Peak, warnings: tuple[str, ...]) -> Verdict:
    status: Status
    p, band, risk_taking = request.parameters, request.band, request.risk_taking
    objection = objection_from_the_limit(p, band, risk_taking)
    if objection:
        status, message = "no_equilibrium", objection + _MORTAL * (request.variant.death > 0)
        warnings += () if residual < TOLERANCE else (f"The candidate did not converge: {stalled(residual)}.",)
    elif not residual < TOLERANCE:
        status = "not_converged"
        message = f"Not converged: {stalled(residual)}. {_advice(request)}"
    elif peak.motive > 0:
        status, message = "no_equilibrium", positive_motive(peak, band is not None and not risk_taking)
    else:
        status, message = "equilibrium", "Equilibrium: the equations are solved, and " + _why_no_one_deviates(p)
    if band is not None:
        warnings += band.notes
    if status == "equilibrium" and p.alpha + p.alpha_prime > 0 and p.alpha * p.alpha_prime < 1:
        warnings += (_UNCHECKED_WITH_GAMBLES,) if risk_taking else (_UNCHECKED,) if band is None else ()
    return Verdict(status, message, warnings, residual)


def _advice(request: Request) -> str:
    if (request.differences, request.top) != ("upwind", "reflect"):
        return not_monotone(request.differences, request.top)
    return "Try another number of nodes" + ("." if request.method == "march" else ", or the marching method.")


def _why_no_one_deviates(p: Parameters) -> str:
    if p.alpha == p.alpha_prime == 0:
        return "with no altruism the two are separate households."
    if p.perfect_altruism:
        return "with perfect altruism the two act as one household."
    return "neither player would give before the other is broke."


def objection_from_the_limit(p: Parameters, band: Band | None, risk_taking: bool) -> str:
    """Why the no-income limit rules the equilibrium out; empty if it does not."""
    opening, unequal = (
        f"No transfers-when-constrained equilibrium at sigma = {100 * p.sigma:.4g}%",
        len(set(p.sigmas)) > 1,
    )
    if unequal:
        opening += f" and sigma_prime = {100 * p.sigmas[1]:.4g}%, whose root mean square is {p.mean_sigma:.2%}"
    too_little = "the richer player would rather give before the other is broke."
    if band is None or (risk_taking and band.lower is None):
        needs_noise = p.mean_sigma == 0 and p.alpha + p.alpha_prime > 0
        return f"{opening}: without noise, {too_little}" if needs_noise else ""
    if p.mean_sigma in band:
        return ""
    if band.lower is None and unequal:
        return (
            f"{opening}, nor at any others in this ratio: whoever holds the riskier wealth would hand some over. "
            "Bring the two closer together."
        )
    if band.lower is None:
        return (
            "No transfers-when-constrained equilibrium at any sigma with these preferences: the noise that would "
            "stop early gifts is so large that the richer player would give in order to spread the risk."
        )
    if risk_taking:
        # Gambles are less noise than background shocks, so the lower bound carries over; the upper one need not.
        too_small = f"{opening}: with a gamble less volatile than {band.lower:.2%}, {too_little}"
        return too_small if p.mean_sigma < band.lower else ""
    reason = (
        f"Below that, {too_little}"
        if p.mean_sigma < band.lower
        else "Above that, the richer player would hand over wealth in order to spread the family's risk."
    )
    return f"{opening}: with these preferences it exists only for {band}. {reason}"


def positive_motive(peak: Peak, exists_in_the_limit: bool, when: str = "") -> str:
    who, whose = ("she", "her") if peak.player == HER else ("he", "his")
    hint = " The no-income limit allows this sigma, so the cause is the incomes or the grid: compare another grid."
    return (
        f"No transfers-when-constrained equilibrium on this grid: {whose} transfer motive reaches "
        f"{peak.motive:+.2g} at w = {peak.w:,.5g}, w' = {peak.w_prime:,.5g}{when}, "
        f"so {who} would give there without waiting." + (hint if exists_in_the_limit else "")
    )
