"""The verdict on a candidate: are the equations solved, and would anyone rather give earlier?"""

from solver.game.existence import Band
from solver.game.gifts import Kind
from solver.game.limit_gifts import ROUGH, limit_gifts
from solver.game.model import HER, HIS, Model
from solver.game.motive import Peak
from solver.game.parameters import Parameters
from solver.game.request import Request
from solver.numerics.arrays import Array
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
TRY_EARLY_GIFTS = ' To allow early gifts, set gifts="any_time" (--gifts any-time).'
WITH_EARLY_GIFTS = "Equilibrium with early gifts"
"""How the message of such an equilibrium opens."""
RARE = 1e-9
"""A share of time that is no more than the error in the law."""
_UNSOLVED_LIMIT = (
    "Only this grid was checked: the no-income limit, which covers all higher wealth, has no finite solution for "
    "these parameters or could not be solved."
)
_NO_LIMIT_WITH_GAMBLES = "Only this grid was checked: the no-income limit does not cover gambles."
_OPEN_TOP = (
    "With a top that reflects, this grid has no such equilibrium. This one is that of a grid whose top is open, "
    "where early gifts were allowed and none is made."
)
ADDED_NOISE = (
    "Newton's method converged only once a little noise was added to each player's wealth, in proportion to the "
    "other's. It vanishes as the grid is refined, but on this grid it shifts where early gifts start and stop."
)
_TO_THE_BROKE = (
    "Early gifts go on even when the recipient is broke. This far from the band the equations can have a second "
    "solution, in which they stop short of that."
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
    if status == "no_equilibrium":
        message += TRY_EARLY_GIFTS
    if band is not None:
        warnings += band.notes
    if status == "equilibrium" and p.alpha + p.alpha_prime > 0 and p.alpha * p.alpha_prime < 1:
        warnings += (_UNCHECKED_WITH_GAMBLES,) if risk_taking else (_UNCHECKED,) if band is None else ()
    return Verdict(status, message, warnings, residual)


def judge_early_gifts(
    request: Request, model: Model, early_gift: Array, mass: Array | None, residual: float, warnings: tuple[str, ...]
) -> tuple[Kind, Verdict]:
    """The verdict on the game with early gifts, in which no one can gain by deviating once the equations hold."""
    p, band = request.parameters, request.band
    if not residual < TOLERANCE:
        message = f"Not converged with early gifts: {stalled(residual)}. Try fewer nodes, or a lower gift_speed."
        return "early_gifts", Verdict("not_converged", message, warnings, residual)
    ruled_out, giving = bool(objection_from_the_limit(p, band, request.risk_taking)), early_gift > 0
    warnings += band.notes if band else ()
    warnings += (ADDED_NOISE,) if model.gift_viscosity else ()
    warnings += (_TO_THE_BROKE,) if giving[:, 0, :, HER].any() or giving[0, :, :, HIS].any() else ()
    limit = None
    if request.risk_taking:
        warnings += (_NO_LIMIT_WITH_GAMBLES,)
    elif ruled_out or band is None:
        limit = limit_gifts(p, model.gift_speed, death=model.death, nodes=ROUGH)
        warnings += (_UNSOLVED_LIMIT,) if limit is None else ()
    if not (ruled_out or giving.any() or (limit and (limit.hers or limit.his))):
        message = "Equilibrium: the equations are solved, and " + _why_no_one_deviates(p)
        return "when_broke", Verdict("equilibrium", message, (*warnings, _OPEN_TOP), residual)
    sentences = [
        f"{WITH_EARLY_GIFTS}: in this equilibrium the rich sometimes give early, before the other is broke.",
        f"The paper's kind, in which gifts always wait, {_where_gifts_wait(request, ruled_out)}.",
    ]
    if not giving.any():
        where = f": once wealth has outgrown income, {limit.description}" if limit and (limit.hers or limit.his) else ""
        sentences.append(
            f"No family gets there on this grid, which is too coarse or too narrow to show an early gift{where}."
        )
    elif mass is not None:
        share = float(mass.ravel() @ giving.any(axis=-1).ravel())
        sentences.append(f"In the long run, someone gives early {how_often(share)}.")
    return "early_gifts", Verdict("equilibrium", " ".join(sentences), warnings, residual)


def how_often(share: float) -> str:
    """A share of time in words, however small it is."""
    if share < RARE:
        return "for less than one part in a billion of the time"
    if share < 1e-4:
        return f"for about one part in {float(f'{1 / share:.1g}'):,.0f} of the time"
    return f"for {share:.2%} of the time"


def _where_gifts_wait(request: Request, ruled_out: bool) -> str:
    band = request.band
    if not ruled_out or band is None:
        return "does not exist here" if ruled_out else "was not found on this grid"
    if band.lower is None:
        return "does not exist here, nor at any other sigma"
    return "does not exist here: it needs " + (f"sigma above {band.lower:.2%}" if request.risk_taking else str(band))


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
