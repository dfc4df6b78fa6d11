"""The ways to find the equilibrium, by name. Each starts from given values, or from cold if they are None."""

from solver.declaration import InputError, one_of
from solver.game.extrapolation import beyond_the_top
from solver.game.fast import solve_fast
from solver.game.implicit import MOST_NODES, solve_implicit
from solver.game.iteration import Iterate, Search
from solver.game.march import solve_marching
from solver.game.model import Model
from solver.game.portfolio import play_with_portfolios
from solver.game.request import Request
from solver.numerics.arrays import Array
from solver.progress import part
from solver.scheme import DIFFERENCES, TOP

METHODS = {"fast": solve_fast, "march": solve_marching, "implicit": solve_implicit}


def find_equilibrium(model: Model, request: Request, start: Array | None, search: Search) -> Iterate:
    method = beyond_the_top if request.top == "extrapolate" else METHODS[request.method]
    if request.risk_taking and start is None:
        # The game with background noise has its seams in about the right place, which a smooth guess has not.
        rough = Search(progress=part(search.progress, 0, 0.2), tolerance=1e-3, patient=False)
        start, search = method(model, None, rough).v, search._replace(progress=part(search.progress, 0.2, 1))
    return method(model, start, search._replace(respond=play_with_portfolios) if request.risk_taking else search)


def check_method(method: str, nodes: int, differences: str = "upwind", top: str = "reflect") -> None:
    if one_of("method", METHODS, method) == "implicit" and nodes > MOST_NODES:
        raise InputError(f"The implicit method takes at most {MOST_NODES} nodes; got {nodes}.", "nodes")
    scheme = DIFFERENCES.check("differences", differences), TOP.check("top", top)
    if scheme != ("upwind", "reflect") and method != "march":
        raise InputError("For centred differences or extrapolation at the top, set method to march.", "method")
