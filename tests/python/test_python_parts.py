"""Models, operators, solvers and meshes; callbacks, threads and signals."""

import gc
import pickle
import signal
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.interpolate import griddata
from scipy.sparse.linalg import aslinearoperator, lsqr

import libtfm

ENDLESS = {"method": "landweber", "noise_sd": 0, "max_iterations": 10**9}


@pytest.fixture
def operator(scene):
    return libtfm.Operator(libtfm.Model(*scene.arrays, **scene.gel), *map(np.transpose, scene.arrays))


def test_adjoint_and_transpose(operator):
    data, traction = (np.random.default_rng(0).normal(size=length) for length in operator.shape)
    mapped = operator.derivative(traction)
    assert mapped @ data == pytest.approx(traction @ operator.transpose(data))
    assert operator.inner("data", mapped, data) == pytest.approx(
        operator.inner("traction", traction, operator.adjoint(data))
    )
    with pytest.raises(libtfm.ArgumentError, match="shape"):
        operator.adjoint(data.reshape(2, -1))


def test_scipy_inverts_an_operator(scene):
    model = libtfm.Model(*scene.arrays, **scene.gel)
    operator = libtfm.Operator(model, *map(np.transpose, scene.arrays))
    traction = lsqr(operator, operator.samples.values.ravel(), iter_lim=12)[0]
    found = model.nodes().with_values(traction)
    truth = griddata((scene.x.ravel(), scene.y.ravel()), scene.tx.ravel(), found.points, fill_value=0)
    assert np.linalg.norm(found.u - truth) < 0.1 * np.linalg.norm(truth)
    columns = aslinearoperator(operator) @ np.stack([traction, -traction], -1)
    assert_allclose(columns[:, 1], -operator.forward(traction))


def test_steps_end_where_a_run_does(scene, operator):
    solver = libtfm.Solver(operator, method="cgne", noise_sd=1e-3)
    solver.start(operator.samples.values)
    assert not solver.step()
    assert solver.result().figures["stop_reason"] == "unfinished"
    while not solver.step():
        pass
    assert_allclose(solver.result().tx, solver.run(*scene.arrays).tx.T, atol=1e-3)


def test_a_custom_operator_is_inverted_after_its_makers_are_gone():
    matrix = np.random.default_rng(0).normal(size=(30, 12))
    data = matrix @ np.arange(12.0)
    operator = libtfm.Operator.custom(matrix.shape, lambda t: matrix @ t, lambda d: matrix.T @ d)
    solver = libtfm.Solver(operator, method="cgne", noise_sd=1e-9)
    del operator
    gc.collect()
    solver.start(data)
    while not solver.step():
        pass
    assert_allclose(solver.result().traction_vector, np.arange(12.0), atol=1e-6)


def test_a_nonlinear_custom_operator():
    point = np.zeros(5)

    def forward(traction):
        point[:] = traction
        return traction + traction**3

    def derivative(direction):
        return (1 + 3 * point**2) * direction

    solver = libtfm.Solver(
        libtfm.Operator.custom((5, 5), forward, derivative, derivative), method="newton-cg", noise_sd=1e-8
    )
    truth = np.linspace(-1, 1, 5)
    solver.start(truth + truth**3)
    while not solver.step():
        pass
    assert_allclose(solver.result().traction_vector, truth, atol=1e-6)


def test_a_callbacks_faults_reach_the_caller():
    operator = libtfm.Operator.custom((3, 2), lambda traction: 1 / 0, lambda data: 1.0)
    with pytest.raises(ZeroDivisionError):
        operator.forward([1, 2])
    with pytest.raises(libtfm.ArgumentError, match="result of adjoint"):
        operator.adjoint([1, 2, 3])
    again = libtfm.Operator.custom((2, 2), lambda traction: again.forward(traction), lambda data: data)
    with pytest.raises(libtfm.ArgumentError, match="calling it"):
        again.forward([1, 2])
    assert_array_equal(again.adjoint([1, 2]), [1, 2])


def neo_hookean(deformation, mu, lame):
    eye, inverse, log = np.eye(len(deformation)), np.linalg.inv(deformation).T, np.log(np.linalg.det(deformation))
    energy = mu / 2 * (np.sum(deformation**2) - len(deformation)) - mu * log + lame / 2 * log**2
    tangent = mu * np.einsum("ik,jl", eye, eye) + (mu - lame * log) * np.einsum("il,kj", inverse, inverse)
    return energy, mu * deformation + (lame * log - mu) * inverse, tangent + lame * np.einsum("ij,kl", inverse, inverse)


def test_a_law_in_python_matches_the_librarys(scene, sheet):
    assert max(libtfm.check_material(neo_hookean, young=1e4, poisson=0.3)) < 1e-5
    options = sheet | {"order": 1, "mesh_size": 10}
    load = (scene.x, scene.y, 4 * scene.tx, 4 * scene.ty)
    ours, theirs, linear = (
        libtfm.forward(*load, material=law, **options).displacement.u for law in (neo_hookean, "neo-hookean", "linear")
    )
    assert abs(ours - theirs).max() < 1e-4 * abs(linear - theirs).max()


def test_a_wrong_law_is_found():
    with pytest.raises(libtfm.NumericalError):
        libtfm.check_material(lambda *given: (0.0, *neo_hookean(*given)[1:]), young=1e4, poisson=0.3)
    with pytest.raises(libtfm.ArgumentError, match="tangent"):
        libtfm.check_material(lambda *given: (*neo_hookean(*given)[:2], 1.0), young=1e4, poisson=0.3)


def test_a_mesh_survives_its_arrays_and_a_pickle(scene, sheet, tmp_path):
    load = (scene.x, scene.y, scene.tx, scene.ty)
    mesh = libtfm.generate_mesh(*load, **sheet)
    result = libtfm.forward(*load, **sheet)
    own = sheet | {"mesh": pickle.loads(pickle.dumps(mesh)), "domain": None, "mesh_size": None}
    assert_allclose(libtfm.forward(*load, **own).displacement.u, result.displacement.u, atol=1e-9)
    result.write_vtk(tmp_path / "gel.vtu")
    assert (tmp_path / "gel.vtu").stat().st_size > mesh.vertices.size
    with pytest.raises(libtfm.MeshError):
        libtfm.Mesh(mesh.vertices, mesh.cells + 1, mesh.facets, mesh.markers)
    with pytest.raises(libtfm.ArgumentError, match="whole numbers"):
        libtfm.Mesh(mesh.vertices, mesh.cells.astype(np.int64) + 2**32, mesh.facets, mesh.markers)
    with pytest.raises(libtfm.ArgumentError, match="markers"):
        libtfm.Mesh(mesh.vertices, mesh.cells, mesh.facets, mesh.markers[1:])


def test_threads_take_turns_on_a_solver(scene):
    solver = libtfm.Solver(*scene.arrays, method="cgne", noise_sd=1e-3, **scene.gel)
    frames = scene.frames(12)
    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(lambda frame: solver.run(*frame).tx, frames))
    assert_array_equal(together, [solver.run(*frame).tx for frame in frames])


def test_other_threads_run_during_a_call(scene, operator):
    """With switching off, the watcher can run only if the call itself lets go of the interpreter."""
    inside, seen = False, threading.Event()

    def watch():
        while not inside:
            time.sleep(0.001)
        seen.set()

    watcher, interval = threading.Thread(target=watch), sys.getswitchinterval()
    handle, traction, data = operator._handle, np.ones(operator.shape[1]), np.empty(operator.shape[0])
    sys.setswitchinterval(1000)
    try:
        watcher.start()
        inside, deadline = True, time.monotonic() + 30
        while not seen.is_set() and time.monotonic() < deadline:
            libtfm._library.call("operator_derivative", handle, traction, traction.size, data, data.size)
        assert seen.is_set()
    finally:
        sys.setswitchinterval(interval)
        watcher.join()


def test_progress_is_told_and_can_stop_the_run(scene):
    def progress(stage, iteration, residual):
        if iteration == 5:
            raise TimeoutError(stage)

    with pytest.raises(TimeoutError, match="landweber"):
        libtfm.reconstruct(*scene.arrays, progress=progress, **ENDLESS, **scene.gel)


@pytest.mark.parametrize("stack", [False, True])
def test_ctrl_c_stops_a_run_and_leaves_the_solver_usable(scene, stack):
    solver = libtfm.Solver(*scene.arrays, **ENDLESS, **scene.gel)
    values = [[each, each] if stack else each for each in (scene.u, scene.v)]
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        for _ in range(2):
            with pytest.raises(KeyboardInterrupt):
                threading.Timer(0.2, signal.raise_signal, [signal.SIGINT]).start()
                solver.run(scene.x, scene.y, *values)
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        signal.signal(signal.SIGINT, before)
