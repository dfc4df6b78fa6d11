"""Compute the headline statistics from policies and the ergodic law."""

from typing import NamedTuple

from solver.core.long_run import LongRun
from solver.game.discretisation import HER, HIS
from solver.game.onset import Onset
from solver.game.result import Efficiency, Player
from solver.game.statistics import Statistics
from solver.numerics.arrays import Array


class PlayerStatistics(NamedTuple):
    """What is measured for each player in turn."""

    threshold: float | None
    gives: float | None = None
    only_other_broke: float | None = None
    broke_alone: float | None = None
    mean_wealth: float | None = None
    twd: float | None = None


def mirrored(array: Array) -> Array:
    """An array over `[w, w', y, y']` as he sees it: `[w', w, y', y]`."""
    return array.transpose(1, 0, 3, 2)


def measure(
    w: Array,
    earned: Array,
    her: Player,
    his: Player,
    mass: Array | None,
    efficiency: Efficiency | None,
    run: LongRun,
    onset: Onset,
) -> Statistics:
    """`earned` is `[w, w', y, y', player]`."""
    if mass is None:
        hers, theirs = (PlayerStatistics(onset(w, gift[:, 0]).threshold) for gift in (her.gift, mirrored(his.gift)))
        both_broke = inefficiency = she_gives_early = he_gives_early = None
    else:
        her_excess, his_excess = her.consumption - earned[..., HER], his.consumption - earned[..., HIS]
        hers = _side(w, mass, her, her.gift, his_excess, run, onset)
        theirs = _side(w, mirrored(mass), his, mirrored(his.gift), mirrored(her_excess), run, onset)
        both_broke = float(mass[0, 0].sum())
        she_gives_early, he_gives_early = (float(mass[one.early_gift > 0].sum()) for one in (her, his))
        inefficiency = float((mass * efficiency.inefficiency).sum()) if efficiency else None
    return Statistics(
        she_gives=hers.gives,
        he_gives=theirs.gives,
        only_he_broke=hers.only_other_broke,
        only_she_broke=theirs.only_other_broke,
        both_broke=both_broke,
        she_broke_alone=hers.broke_alone,
        he_broke_alone=theirs.broke_alone,
        inefficiency=inefficiency,
        her_mean_wealth=hers.mean_wealth,
        his_mean_wealth=theirs.mean_wealth,
        her_twd=hers.twd,
        his_twd=theirs.twd,
        her_threshold=hers.threshold,
        his_threshold=theirs.threshold,
        she_gives_early=she_gives_early,
        he_gives_early=he_gives_early,
    )


def _side(
    w: Array,
    mass: Array,
    donor: Player,
    gift: Array,
    others_excess: Array,
    run: LongRun,
    onset: Onset,
) -> PlayerStatistics:
    """Arrays are indexed `[own wealth, other's wealth, own income, other's income]`.

    `others_excess` is what the other consumes beyond earnings.
    """
    threshold, share = onset(w, gift[:, 0])
    gives = float((mass[:, 0] * share).sum())
    return PlayerStatistics(
        threshold=threshold,
        gives=gives,
        only_other_broke=float(mass[1:, 0].sum()),
        broke_alone=float(donor.alone.mass[0].sum()),
        mean_wealth=float(w @ mass.sum(axis=(1, 2, 3))) if run.has_mean else None,
        twd=_transfer_wealth_derivative(mass[:, 0], gift[:, 0], others_excess[:, 1], gives),
    )


def _transfer_wealth_derivative(mass: Array, gift: Array, running_down: Array, gives: float) -> float | None:
    """Appendix A.4.2: gifts pause while the recipient runs the windfall down, at the speed `running_down`."""
    counted = (gift > 0) & (running_down > 0)
    if gives < 1e-9:  # no more than the error in the law
        return None
    return float(mass[counted] @ (gift[counted] / running_down[counted])) / gives
