"""From a finished solution back to its discretised game and its chain, which a result does not hold."""

import numpy as np

from solver.game.discretisation import HER, DiscreteGame, discretise, discretise_finely, lasting_weights
from solver.game.ergodic import forward_chain
from solver.game.methods.top import OPEN, OpenTop, stage_inside, with_ghosts
from solver.game.result import Equilibrium
from solver.game.risk_taking import play_with_portfolios
from solver.game.specification import Variant
from solver.game.stage import new_stage, play
from solver.game.variants.generations import Generations, Turnover
from solver.game.variants.labour import LabourEquilibrium, LabourSupply
from solver.numerics.chain import Chain
from solver.numerics.crra import offset


def variant_of(eq: Equilibrium) -> Variant:
    """The variant of the game that was solved."""
    if isinstance(eq, Generations):
        return Turnover(eq.parameters, eq.demography)
    if isinstance(eq, LabourEquilibrium):
        return LabourSupply(eq.labour.frisch, eq.parameters.processes[HER].mean)
    return Variant()


def game_of(eq: Equilibrium) -> DiscreteGame:
    """The discretised game that was solved."""
    p = eq.parameters
    model = discretise_finely(p, eq.w, eq.viscosity) if eq.viscosity else discretise(p, eq.w)
    speed = eq.gift_speed if eq.top == OPEN else 0.0
    model = model._replace(centred=eq.differences == "centred", gift_speed=speed, gift_viscosity=eq.gift_viscosity)
    return variant_of(eq).adapt(model)


def chain_of(eq: Equilibrium) -> Chain:
    """The chain that a solution's ergodic law belongs to, replayed from its values."""
    model, respond = game_of(eq), play_with_portfolios if eq.risk_taking else play
    constants = np.array(lasting_weights(model.altruism, model.rho, model.death)) * offset(model.gamma)
    v = (np.stack([eq.her.value, eq.his.value], axis=-1) - constants).reshape(model.shape)
    if eq.top != OPEN:
        respond(model, v, stage := new_stage(model))
        return forward_chain(model, stage)
    top, v = OpenTop(model), with_ghosts(v)
    top.close(v)
    respond(top.wider, v, stage := new_stage(top.wider))
    return forward_chain(model, stage_inside(stage))
