"""However the arrays are held, the same numbers come back, laid out as the caller's."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import libtfm

LAYOUTS = {
    "ij": np.transpose,
    "descending y": np.flipud,
    "descending x": np.fliplr,
    "rotated": np.rot90,
    "Fortran": np.asfortranarray,
    "strided": lambda array: np.repeat(array, 2, axis=1)[:, ::2],
    "big-endian": lambda array: array.astype(">f8"),
    "single": lambda array: array.astype(np.float32),
    "extended": lambda array: array.astype(np.longdouble),
    "lists": np.ndarray.tolist,
    "flat": np.ravel,
    "shuffled": lambda array: np.random.default_rng(0).permutation(array.ravel()),
}


def assert_same(result, expected, layout=np.asarray):
    assert_allclose(result.x, layout(expected.x), rtol=1e-12)
    assert_allclose(result.y, layout(expected.y), rtol=1e-12)
    assert_allclose(result.tx, layout(expected.tx), atol=1e-3)
    assert_allclose(result.ty, layout(expected.ty), atol=1e-3)


def test_the_known_traction_comes_back(scene):
    result = libtfm.reconstruct(*scene.arrays, method="cgne", noise_sd=1e-3, **scene.gel)
    error = np.hypot(result.tx - scene.tx, result.ty - scene.ty)
    assert np.linalg.norm(error) < 0.15 * np.linalg.norm([scene.tx, scene.ty])


@pytest.mark.parametrize("layout", LAYOUTS.values(), ids=LAYOUTS)
@pytest.mark.parametrize("grid", ["scene", "square"])
def test_result_has_the_callers_layout(request, grid, layout):
    case = request.getfixturevalue(grid)
    result = libtfm.reconstruct(*map(layout, case.arrays), **case.options)
    assert_same(result, case.result, layout)
    assert_allclose(result.residual.v, layout(case.result.residual.v), atol=1e-6)


def test_the_default_method_agrees_across_layouts(scene):
    """Its iterations amplify rounding: a change of the data in its last digit moves it by 0.15 % of the peak."""
    plain = libtfm.reconstruct(*scene.arrays, **scene.gel)
    turned = libtfm.reconstruct(*map(np.rot90, scene.arrays), **scene.gel)
    assert_allclose(turned.tx, np.rot90(plain.tx), atol=0.01 * plain.tx.max())


def test_forward_has_the_callers_layout(scene):
    moved = libtfm.forward(*map(np.rot90, (scene.x, scene.y, scene.tx, scene.ty)), **scene.gel).displacement
    assert_allclose(moved.u, np.rot90(scene.u), atol=5e-3)


def test_axes_are_told_apart_by_their_lengths(scene):
    x, y = scene.x[0].astype(np.uint8), scene.y[:, 0].astype(np.int64)
    assert_same(libtfm.reconstruct(x, y, scene.u, scene.v, **scene.options), scene.result)
    assert_same(libtfm.reconstruct(x, y, scene.u.T, scene.v.T, **scene.options), scene.result, np.transpose)


def test_axes_of_a_square_grid_must_say_which_way_they_run(square):
    x, y = square.x[0], square.y[:, 0]
    with pytest.raises(libtfm.ArgumentError, match="square grid"):
        libtfm.reconstruct(x, y, square.u, square.v, **square.options)
    assert_same(libtfm.reconstruct(x, y[:, None], square.u, square.v, **square.options), square.result)
    assert_same(
        libtfm.reconstruct(x[:, None], y, square.u.T, square.v.T, **square.options), square.result, np.transpose
    )


def test_points_and_vectors(scene):
    points, vectors = np.stack([scene.x, scene.y], -1), np.stack([scene.u, scene.v], -1)
    assert_same(libtfm.reconstruct(points, vectors, **scene.options), scene.result)
    assert_same(
        libtfm.reconstruct(points.reshape(-1, 2), vectors.reshape(-1, 2), **scene.options), scene.result, np.ravel
    )


def test_three_components(scene):
    tz = scene.spot(30, 40) - scene.spot(45, 35)
    moved = libtfm.forward(scene.x, scene.y, 0, scene.tx, scene.ty, tz, **scene.gel).displacement
    arrays = (scene.x.T, scene.y.T, 0, moved.u.T, moved.v.T, moved.w.T)
    result = libtfm.reconstruct(*arrays, method="cgne", noise_sd=1e-4, drift="none", **scene.gel)
    assert np.linalg.norm(result.tz - tz.T) < 0.05 * np.linalg.norm(tz)
    assert not hasattr(scene.result, "tz")


def test_masked_values_are_missing(scene):
    holes = np.random.default_rng(2).random(scene.u.shape) < 0.1
    options = {"method": "cgne", "noise_sd": 1e-3, **scene.gel}
    expected = libtfm.reconstruct(scene.x, scene.y, *np.where(holes, np.nan, [scene.u, scene.v]), **options)
    u, v = (np.ma.array(np.where(holes, 1e20, each), mask=holes) for each in (scene.u, scene.v))
    result = libtfm.reconstruct(np.ma.array(scene.x), scene.y, u, v, **options)
    assert_array_equal(result.tx, expected.tx)
    assert_array_equal(np.isnan(result.residual.u), holes)
    assert_same(libtfm.reconstruct(scene.x, scene.y, [u, u], [v, v], **options)[1], expected)
    weighted = libtfm.reconstruct(scene.x.T, scene.y.T, u.filled(9).T, v.filled(9).T, weights=~holes.T, **options)
    assert_allclose(weighted.tx.T, expected.tx, atol=0.5)


def test_a_warped_grid_keeps_its_shape(square):
    x, y = square.x.T + 0.01 * square.y.T**1.1, square.y.T
    result = libtfm.reconstruct(x, y, square.u.T, square.v.T, method="cgne", noise_sd=3e-3, **square.gel)
    assert_array_equal(result.x, x)
    assert np.linalg.norm(result.tx - square.tx.T) < 0.2 * np.linalg.norm(square.tx)


def test_beads_give_a_map_or_the_points_asked_for(scene):
    beads = np.random.default_rng(3).uniform((3, 10), (73, 68), (900, 2))
    moved = libtfm.forward(scene.x, scene.y, scene.tx, scene.ty, at=beads, **scene.gel).displacement
    options = {"method": "cgne", "noise_sd": 1e-3, **scene.gel}
    result = libtfm.reconstruct(beads, moved.values[:, :2], **options)
    assert (np.diff(result.x, axis=1) > 0).all() and (np.diff(result.y, axis=0) > 0).all()
    assert_array_equal(result.residual.points, beads)
    placed = libtfm.reconstruct(beads, moved.values[:, :2], at=(scene.x.T, scene.y.T), **options)
    assert np.linalg.norm(placed.tx - scene.tx.T) < 0.2 * np.linalg.norm(scene.tx)


def test_a_frame_on_other_points_keeps_its_own_layout(square):
    x, y, u, v = map(np.transpose, square.arrays)
    solver = libtfm.Solver(*square.arrays, method="cgne", noise_sd=1.2e-3, **square.gel)
    result = solver.run(x[2:], y[2:], u[2:], v[2:])
    assert_allclose(result.x, x[2:])
    assert np.linalg.norm(result.tx - square.tx.T[2:]) < 0.15 * np.linalg.norm(square.tx)
    assert_array_equal(result.residual.x, x[2:])


def test_a_stack_has_its_frames_first(scene):
    frames = scene.frames(3)
    u, v = (np.array([frame[k].T for frame in frames]) for k in (2, 3))
    series = libtfm.reconstruct(scene.x.T, scene.y.T, u, v, **scene.options)
    assert series.tx.shape == u.shape
    for frame, result, energy in zip(frames, series, series.figures["strain_energy_J"], strict=True):
        alone = libtfm.reconstruct(*frame, **scene.options)
        assert_same(result, alone, np.transpose)
        assert energy == pytest.approx(alone.figures["strain_energy_J"], rel=1e-9, abs=0)


def test_pixels_are_calibrated_as_in_a_file(scene):
    result = libtfm.reconstruct(*(np.rot90(array) * 4 for array in scene.arrays), pixel_size=0.25, **scene.options)
    assert_same(result, scene.result, np.rot90)
    assert result.options["pixel-size"] == 0.25
    assert_same(libtfm.reconstruct(*scene.arrays[:3], -scene.v, flip_v=True, **scene.options), scene.result)
    moved = libtfm.forward(scene.x * 4, scene.y * 4, scene.tx, scene.ty, pixel_size=0.25, **scene.gel).displacement
    assert_allclose(moved.u, scene.u, atol=5e-3)


def test_a_field_is_calibrated_once(scene, tmp_path):
    np.savetxt(tmp_path / "px.txt", np.stack([array.T.ravel() * 4 for array in scene.arrays], -1))
    options = {"pixel_size": 0.25, **scene.options}
    result = libtfm.reconstruct(tmp_path / "px.txt", **options)
    assert_same(result, scene.result)
    assert "taken as px" in repr(result)
    assert_same(libtfm.reconstruct(libtfm.read(tmp_path / "px.txt", **options), **options), scene.result)
    with pytest.raises(libtfm.OptionError, match="pixel_size"):
        libtfm.reconstruct(libtfm.Field(*scene.arrays), **options)


def test_options_that_are_fields(scene, tmp_path):
    """With data in pixels, a sample of the noise is in pixels too, but points and masks are in µm."""
    noise = np.random.default_rng(4).normal(0, 4e-3, (2, *scene.x.shape))
    pixels = [4 * array for array in scene.arrays]
    np.savetxt(tmp_path / "at.csv", [[44, 42], [24, 32], [30, 11]], delimiter=",", header="x,y", comments="")
    fields = {
        "at": tmp_path / "at.csv",
        "noise_sample": (*pixels[:2], *noise),
        "guess": np.dstack([scene.tx, scene.ty]),
    }
    mask = libtfm.Field(scene.x, scene.y, scene.x < 34)
    result = libtfm.reconstruct(*pixels, pixel_size=0.25, method="cgne", mask=mask, **fields, **scene.gel)
    assert_allclose(result.tx, [-500, 500, 0], atol=25)
    assert result.figures["noise_sd_um"] == pytest.approx(1e-3, rel=0.1)
    assert result.figures["net_force_N"][0] > 0.5 * result.figures["total_force_N"]


def test_a_table_keeps_its_order(square):
    columns = {f"{name} [um]": np.rot90(array) for name, array in zip("xyuv", square.arrays, strict=True)}
    assert_same(libtfm.reconstruct(columns, **square.options), square.result, np.rot90)
    frame = pd.DataFrame({"well": "A1"} | {name: column.ravel() for name, column in columns.items()})
    assert_same(libtfm.reconstruct(frame, **square.options), square.result, lambda array: np.rot90(array).ravel())


def test_bead_tracks_become_frames():
    tracks = {"frame": [0, 0, 1, 1], "particle": [7, 8, 8, 7], "x": [1, 5, 5.25, 1.5], "y": [1, 3, 3, 2]}
    (moved,) = libtfm.Movie(tracks, reference_frame=0, pixel_size=2)
    assert sorted(np.hstack([moved.points, moved.values]).tolist()) == [[2, 2, 1, 2], [10, 6, 0.5, 0]]


def test_a_mask_follows_the_layout_of_the_data(square):
    labels = (square.spot(24, 32) > 20) + 2 * (square.spot(44, 42) > 200)
    plain = libtfm.reconstruct(*square.arrays, mask=libtfm.Field(square.x, square.y, labels), **square.options)
    turned = libtfm.reconstruct(*map(np.rot90, square.arrays), mask=np.rot90(labels), **square.options)
    energies = [[result.by_label[label]["strain_energy_J"] for label in (1, 2)] for result in (plain, turned)]
    assert_allclose(*energies, rtol=1e-9)
    assert energies[0][0] > 1.1 * energies[0][1]
    with pytest.raises(libtfm.OptionError, match="where its values lie"):
        libtfm.reconstruct(*square.arrays, mask=np.ones((64, 64)), **square.options)


UNCLEAR = {
    "values transposed": lambda x, y, u, v: (x, y, u.T, v.T),
    "one component transposed": lambda x, y, u, v: (x, y, u, v.T),
    "one coordinate transposed": lambda x, y, u, v: (x, y.T, u, v),
    "frames last": lambda x, y, u, v: (x, y, np.dstack([u, u]), np.dstack([v, v])),
    "stacked coordinates": lambda *arrays: [np.stack([each, each]) for each in arrays],
    "components first": lambda x, y, u, v: ([x.ravel(), y.ravel()], [u.ravel(), v.ravel()]),
    "no coordinates": lambda x, y, u, v: (u, v),
    "z or w": lambda x, y, u, v: (x, y, u, v, v),
    "masked coordinates": lambda x, y, u, v: (np.ma.masked_less(x, 9), y, u, v),
    "list of files": lambda *arrays: [["a.csv", "b.csv"]],
    "complex": lambda x, y, u, v: (x, y, u + 1j * v, v),
    "text": lambda x, y, u, v: (x, y, u.astype(str), v),
    "ragged": lambda x, y, u, v: (x, y, [u, u[1:]], v),
    "no frames": lambda x, y, u, v: (x, y, u[None][:0], v[None][:0]),
    "empty": lambda *arrays: ([], [], [], []),
    "numbers": lambda *arrays: (1, 2, 3, 4),
    "nothing": lambda *arrays: (),
}


@pytest.mark.parametrize("spoil", UNCLEAR.values(), ids=UNCLEAR)
def test_unclear_arrays_are_refused(scene, spoil):
    with pytest.raises(libtfm.ArgumentError):
        libtfm.reconstruct(*spoil(*scene.arrays), **scene.options)
