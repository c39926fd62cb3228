"""The same program for other solvers. Each builds its model, solves it, and returns a point.

They take an area with no outline and no limit but the longest headway. Each is given the compact
form with one variable for an axis's line count, so that none is slowed by N² terms.
"""

import shutil
import subprocess
import tempfile
from pathlib import Path

import numpy as np
from scipy import io, sparse

from optimizer.grid.program import Point


def coefficients(program):
    """Of the terms d, d/h, n·d/h, 1/d and h, where n is the other axis's line count."""
    rates = program.rates
    per_flow = rates.vehicle_km * program.line_km + rates.vehicle_hr * program.cruise_hr
    per_stop = 2 * program.stop_delay_hr * rates.vehicle_hr * program.width_km
    terms = np.array([program.delay, per_flow, per_stop, program.access, program.wait])
    return terms / program.access.sum()


def log_form(program):
    """Over z = (log d, log h, log n): minimise Σ exp(A·z + b), with G·exp(C·z) ≤ 1."""
    size = len(program.access)
    x, y = (sparse.eye_array(size, 2 * size + 2, k=k) for k in (0, size))
    axis = (np.arange(size) >= program.axes[1].start).astype(int)
    own, other = (
        sparse.coo_array((np.ones(size), (np.arange(size), 2 * size + which)), x.shape)
        for which in (axis, 1 - axis)
    )
    exponents = sparse.vstack([x, x - y, x - y + other, -x, y])
    widths = sparse.coo_array((program.width_km, (axis, np.arange(size))))
    parts = exponents, widths, x - own, x - y
    return np.log(coefficients(program).ravel()), *map(sparse.csc_matrix, parts)


def from_logs(z):
    return Point(*np.split(np.exp(np.ravel(z)[:-2]), 2))


def lean_cvxpy(program):
    import cvxpy as cp

    b, a, g, c, flow = log_form(program)
    z, size = cp.Variable(a.shape[1]), len(program.access)
    constraints = [
        g @ cp.exp(c @ z) <= 1,
        flow @ z >= np.log(program.min_flow),
        z[size : 2 * size] <= np.log(program.headway_range_hr[1]),
    ]
    problem = cp.Problem(cp.Minimize(cp.sum(cp.exp(a @ z + b))), constraints)
    problem.solve(solver=cp.CLARABEL, max_step_fraction=0.9)
    return from_logs(z.value)


def cvxpy_gp(program):
    import cvxpy as cp

    size, terms = len(program.access), coefficients(program)
    d, h, n = (cp.Variable(count, pos=True) for count in (size, size, 2))
    cost, constraints = [], [h <= program.headway_range_hr[1], program.min_flow <= d / h]
    for axis, own in enumerate(program.axes):
        flow = d[own] / h[own]
        monomials = (d[own], flow, flow * n[1 - axis], d[own] ** -1, h[own])
        cost += [cp.sum(cp.multiply(c[own], m)) for c, m in zip(terms, monomials, strict=True)]
        constraints.append(cp.sum(cp.multiply(program.width_km[own], d[own])) <= n[axis])
    problem = cp.Problem(cp.Minimize(cp.sum(cp.hstack(cost))), constraints)
    problem.solve(gp=True, solver=cp.CLARABEL, max_step_fraction=0.9)
    return Point(d.value, h.value)


def gpkit(program):
    from gpkit import Model, VectorVariable

    size, terms = len(program.access), coefficients(program)
    d, h, n = VectorVariable(size, "d"), VectorVariable(size, "h"), VectorVariable(2, "n")
    cost, constraints = 0, [h <= program.headway_range_hr[1], d / h >= program.min_flow]
    for axis, own in enumerate(program.axes):
        flow = d[own] / h[own]
        monomials = (d[own], flow, flow * n[1 - axis], 1 / d[own], h[own])
        cost += sum((m * c[own]).sum() for c, m in zip(terms, monomials, strict=True))
        constraints.append((d[own] * program.width_km[own]).sum() <= n[axis])
    found = Model(cost, constraints).solve(solver="cvxopt", verbosity=0)
    return Point(found["variables"][d], found["variables"][h])


def ipopt(program):
    import casadi

    b, *matrices = log_form(program)
    a, g, c, flow = map(casadi.DM, matrices)
    z, size = casadi.MX.sym("z", a.shape[1]), len(program.access)
    problem = {
        "x": z,
        "f": casadi.sum1(casadi.exp(a @ z + b)),
        "g": casadi.vertcat(g @ casadi.exp(c @ z) - 1, -flow @ z + np.log(program.min_flow)),
    }
    quiet = {"print_time": False, "ipopt": {"print_level": 0, "sb": "yes"}}
    start = np.log(np.concatenate([np.repeat([2, 0.15], size), [20, 20]]))
    highest = np.full(len(start), np.inf)
    highest[size : 2 * size] = np.log(program.headway_range_hr[1])
    return from_logs(
        casadi.nlpsol("s", "ipopt", problem, quiet)(x0=start, ubg=0, ubx=highest)["x"].full()
    )


OCTAVE = """
pkg load optim; load model.mat;
function [f, g] = cost (z, A, b)
  t = exp (A * z + b); f = sum (t); g = A' * t;
end
function [c, ceq, gc, gceq] = counts (z, G, C)
  t = exp (C * z); c = G * t - 1; ceq = zeros (0, 1);
  gc = full (G * diag (t) * C); gceq = zeros (0, numel (z));
end
options = optimset ("GradObj", "on", "GradConstr", "on", "Algorithm", "octave_sqp",
                    "TolFun", 1e-9, "MaxIter", 500);
tic;
z = fmincon (@(z) cost (z, A, b), start, -full (F), -low, [], [], start - 8, high,
             @(z) counts (z, G, C), options);
seconds = toc; save -v6 answer.mat z seconds;
"""


def octave_fmincon(program, timeout_s):
    """Returns its own time too, which leaves out Octave's start."""
    if not shutil.which("octave-cli"):
        raise ImportError("octave-cli")
    b, a, g, c, flow = log_form(program)
    size = len(program.access)
    start = np.log(np.concatenate([np.repeat([2, 0.1], size), [21, 21]]))
    high = start + 8
    high[size : 2 * size] = np.log(program.headway_range_hr[1])
    model = {"A": a, "G": g, "C": c, "F": flow, "start": start, "high": high}
    model |= {"b": b + np.log(size), "low": np.log(program.min_flow)}
    with tempfile.TemporaryDirectory() as folder:
        io.savemat(Path(folder) / "model.mat", model, oned_as="column")
        (Path(folder) / "solve.m").write_text(OCTAVE)
        command = ["octave-cli", "--no-history", "-q", "solve.m"]
        subprocess.run(command, cwd=folder, check=True, capture_output=True, timeout=timeout_s)
        answer = io.loadmat(Path(folder) / "answer.mat")
    return answer["seconds"].item(), from_logs(answer["z"])
