"""Solve the designer's three problems with CVXPY and Clarabel, and print their optima.

The problems are stated as in the paper: on every phase centre in view, with
sidelobes on both sides, and with no use of symmetry. Their settings arrive as JSON
on standard input.
"""

import json
import sys

import cvxpy as cp
import numpy as np

case = json.load(sys.stdin)
r, big_r, k = case["radius"], case["range"], case["wavenumber"]
centres = 2 * np.pi / case["elements"] * np.arange(-case["last"], case["last"] + 1)
root_eta, delta, floor = 10 ** (case["sidelobe_db"] / 20), case["delta"], case["gain"]


def steering(bearing):
    to_point = big_r * np.exp(1j * bearing) - r * np.exp(1j * centres)
    off_boresight = np.angle(to_point * np.exp(-1j * centres))
    return np.maximum(0, np.cos(off_boresight)) * np.exp(2j * k * np.abs(to_point))


main = steering(0)
sides = np.array([steering(s * b) for b in case["bearings"] for s in (-1, 1)])
v = cp.Variable(len(centres), complex=True)  # the conjugate of the paper's w


def optimum(cost, constraints):
    problem = cp.Problem(cp.Minimize(cost), constraints)
    problem.solve(solver=cp.CLARABEL)
    assert problem.status == cp.OPTIMAL, problem.status
    return problem.value


level, rho = case["level"], cp.Variable()
convex = [
    cp.real(main @ v) >= level,
    cp.abs(sides @ v) + delta * rho <= root_eta * (level - delta * rho),
    cp.norm(v, 2) <= rho,
    rho <= level / (floor + delta),
]
costs = 1 + np.abs(np.arange(len(centres)) - case["last"]) % 3

# One step of FPP-SCA, the paper's equation 36.
before = np.conj(main) / np.linalg.norm(main)
u0, peak = case["gain_before"], main @ before
u, slack = cp.Variable(), cp.Variable(3, nonneg=True)
b, b1, b2 = slack
step = [
    (u + delta) ** 2 + abs(peak) ** 2 - 2 * cp.real(np.conj(peak) * (main @ v)) <= b1,
    cp.square(cp.max(cp.abs(sides @ v)))
    + 2 * (root_eta * delta - root_eta**2 * u0) * u
    + root_eta**2 * u0**2
    - delta**2
    <= b2,
    cp.sum_squares(v) - 1 <= b,
    2 - 2 * cp.real(np.conj(before) @ v) <= b,
    u >= floor,
]

json.dump(
    {
        "sparse": optimum(costs @ cp.abs(v), convex),
        "norm": optimum(rho, convex),
        "fpp-sca": optimum(cp.norm(v, 1) + case["penalty"] * cp.sum(slack), step),
    },
    sys.stdout,
)
