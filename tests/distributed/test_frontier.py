"""Which pieces go into one task, and which come back."""

from math import inf

from mcp import base_search, fail, int_vars
from mcp.distributed.frontier import Frontier, Piece
from mcp.distributed.job import Job
from mcp.distributed.worker import Slice, Wait
from mcp.replay.packing import pack
from mcp.replay.paths import Route
from mcp.solvers import find_solver

BARRIER = "barrier"


def loans(workers, guesses):
    """The guesses of the pieces that each worker gets, where a task is worth one second."""
    frontier = Frontier(workers)
    frontier.entries += [
        Piece(None, None, 0, Wait.BARRIER)
        if guess is BARRIER
        else Piece(None, None, 0, Wait.NOTHING, guess)
        for guess in guesses
    ]
    lent = iter(lambda: frontier.lend(most=8, seconds=1), None)
    return [[piece.seconds for piece in loan.pieces] for loan in lent]


def test_what_is_left_of_a_wall_is_shared_out():
    assert loans(2, [2, 3, BARRIER, *[inf] * 20]) == [[2], [3]]


def test_small_pieces_go_together():
    assert loans(16, [0.125, 0.25, 0.5, 1, 2, inf]) == [[0.125, 0.25, 0.5, 1], [2], [inf]]


def test_the_untried_values_of_a_variable_come_back_as_many_pieces(solver):
    job = Job(int_vars(5, 0, 99) >> base_search >> fail, find_solver(solver), None, 0)
    report = Slice(solver, pack(job, "job"), [Route(0, [])], 0, inf, 0).perform()
    [(routes, _)] = report.left
    assert len(routes) > 16
