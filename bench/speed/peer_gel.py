"""The paper's gels in NGSolve. A vector holds all the coefficients of one component, and then those of the next."""

from typing import Any

import ngsolve as ng
import numpy as np
from netgen import csg, geom2d
from ngsolve import meshes
from scipy import sparse

from .problem import Array


def _mesh(half: float, depth: float, across: int, cells: str) -> Any:
    """Mesh a square, or with a depth a slab, with `across` cells along a side: boxes, or Netgen's simplices."""
    size = 2 * half / across
    if cells == "boxes" and depth:
        layers = max(1, round(depth / size))
        return meshes.MakeStructured3DMesh(
            True,
            across,
            across,
            layers,
            mapping=lambda x, y, z: (half * (2 * x - 1), half * (2 * y - 1), depth * (z - 1)),
        )
    if cells == "boxes":
        return meshes.MakeStructured2DMesh(
            True, across, across, mapping=lambda *p: tuple(half * (2 * c - 1) for c in p)
        )
    if not depth:
        square = geom2d.SplineGeometry()
        square.AddRectangle((-half, -half), (half, half))
        return ng.Mesh(square.GenerateMesh(maxh=size))
    slab = csg.CSGeometry()
    top = csg.Plane(csg.Pnt(0, 0, 0), csg.Vec(0, 0, 1)).bc("top")
    bottom = csg.Plane(csg.Pnt(0, 0, -depth), csg.Vec(0, 0, -1)).bc("bottom")
    slab.Add(csg.OrthoBrick(csg.Pnt(-half, -half, -2 * depth), csg.Pnt(half, half, depth)) * top * bottom)
    return ng.Mesh(slab.GenerateMesh(maxh=size))


class Factor:
    """The kept Cholesky factor of a matrix, on NumPy arrays."""

    def __init__(self, matrix: Any, free: Any) -> None:
        self.inverse = matrix.Inverse(free, inverse="sparsecholesky")
        self._given, self._solved = matrix.CreateColVector(), matrix.CreateColVector()

    def solve(self, right: Array) -> Array:
        self._given.FV().NumPy()[:] = right
        self.inverse.Mult(self._given, self._solved)
        return np.array(self._solved.FV().NumPy())


class Gel:
    """The linear slab or the hyperelastic sheet, with the traction in the displacement's space on the loaded part."""

    def __init__(self, options: dict[str, Any], order: int, across: int, cells: str) -> None:
        young, poisson, thickness = options["young"], options["poisson"], options["thickness"]
        self.mu, self.lame = young / (2 + 2 * poisson), young * poisson / ((1 + poisson) * (1 - 2 * poisson))
        self.slab = options["model"] == "2.5d"
        self.mesh = _mesh(options["domain"][1], thickness if self.slab else 0, across, cells)
        self.space = ng.VectorH1(self.mesh, order=order, dirichlet="bottom" if self.slab else ".*")
        self.scalar = self.space.components[0]
        self.state = ng.GridFunction(self.space)
        self.load_scale = 1 if self.slab else 1 / thickness
        self._tangent, self._forces = self._linear_forms() if self.slab else self._hyperelastic_forms()
        self.factor = Factor(self._tangent.Assemble().mat, self.space.FreeDofs())

    def _linear_forms(self) -> tuple[Any, Any]:
        u, v = self.space.TnT()
        energy = 2 * self.mu * ng.InnerProduct(ng.Sym(ng.Grad(u)), ng.Sym(ng.Grad(v))) + self.lame * ng.div(u) * ng.div(
            v
        )
        return ng.BilinearForm(energy.Compile() * ng.dx, symmetric=True), None

    def _hyperelastic_forms(self) -> tuple[Any, Any]:
        """Write out the stress and the tangent, which assembles faster than differentiating the energy."""
        du, dv = (ng.Grad(function) for function in self.space.TnT())
        deformation = ng.Id(2) + ng.Grad(self.state)
        volume, cofactor = ng.Det(deformation), ng.Cof(deformation)
        slope = self.lame / 2 * (volume - 1 / volume) - self.mu / volume
        curvature = self.lame / 2 + (self.lame / 2 + self.mu) / (volume * volume)
        change = self.mu * du + slope * ng.Cof(du) + curvature * ng.InnerProduct(cofactor, du) * cofactor
        tangent = ng.BilinearForm(ng.InnerProduct(change, dv).Compile() * ng.dx, symmetric=True)
        return tangent, ng.LinearForm(ng.InnerProduct(self.mu * deformation + slope * cofactor, dv).Compile() * ng.dx)

    def displacement(self, load: Array) -> Array:
        """Solve for a load. Newton's method starts from the last state and tangent, and leaves the new ones."""
        if self.slab or not load.any():
            return self.factor.solve(load)
        state = self.state.vec.FV().NumPy()
        for _ in range(30):
            step = self.factor.solve(load - self._forces.Assemble().vec.FV().NumPy())
            state += step
            if np.linalg.norm(step) <= 1e-4 * np.linalg.norm(state):
                return np.array(state)
            self._tangent.Assemble()
            self.factor.inverse.Update()
        raise ArithmeticError("Newton's method did not converge")

    def gram(self, penalty: str) -> tuple[Any, Factor]:
        """Return the matrix of the traction's inner product for one component, and its factor."""
        u, v = self.scalar.TnT()
        if penalty == "h1":
            form, free = ng.grad(u) * ng.grad(v) * ng.dx, self.scalar.FreeDofs()
        elif self.slab:
            form, free = u * v * ng.ds("top"), self.scalar.GetDofs(self.mesh.Boundaries("top"))
        else:
            form, free = u * v * ng.dx, None
        matrix = ng.BilinearForm(form, symmetric=True, check_unused=False).Assemble().mat
        copy = sparse.csr_array(tuple(np.array(part) for part in matrix.CSR()), shape=matrix.shape)
        copy.eliminate_zeros()
        return copy, Factor(matrix, free)

    def sampler(self, points: Array) -> Any:
        """Return the matrix from one component's coefficients to its values at the points."""
        located = self.mesh(*points.T)
        elements = {
            n: (self.scalar.GetFE(ng.ElementId(ng.VOL, n)), self.scalar.GetDofNrs(ng.ElementId(ng.VOL, n)))
            for n in np.unique(located["nr"]).tolist()
        }
        numbers = located["nr"].tolist()
        places = zip(*(located[axis].tolist() for axis in "xyz"), strict=True)
        weights = np.array([elements[n][0].CalcShape(*place).NumPy() for n, place in zip(numbers, places, strict=True)])
        columns = np.array([elements[n][1] for n in numbers])
        starts = np.arange(0, weights.size + 1, weights.shape[1])
        return sparse.csr_array((weights.ravel(), columns.ravel(), starts), shape=(len(points), self.scalar.ndof))

    def evaluate(self, coefficients: Array, points: Array) -> Array:
        """Return a function's values at points; those without z are on the top."""
        function = ng.GridFunction(self.space)
        function.vec.FV().NumPy()[:] = coefficients
        return np.array(function(self.mesh(*np.pad(points, ((0, 0), (0, self.mesh.dim - points.shape[1]))).T)))

    def respond(self, traction: Any, points: Array) -> Array:
        """Return the displacement at points under a traction that is a coefficient function."""
        area = ng.ds("top", bonus_intorder=8) if self.slab else ng.dx(bonus_intorder=8)
        load = ng.LinearForm(self.load_scale * traction * self.space.TestFunction() * area).Assemble()
        return self.evaluate(self.displacement(load.vec.FV().NumPy()), points)
