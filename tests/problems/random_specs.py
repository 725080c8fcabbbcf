"""Random specs whose solutions are polynomials that their elements hold. SymPy works out the
sources and the boundary values, in units that range from 1e-9 to 1e9."""
import itertools
import random

import sympy as sp

CELLS = {"interval": 1, "triangle": 2, "quadrilateral": 2, "tetrahedron": 3, "hexahedron": 3}
SIDES = {1: ["left", "right"], 2: ["left", "right", "bottom", "top"],
         3: ["left", "right", "front", "back", "bottom", "top"]}
CORNERS = [(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0), (0, 0, 1), (1, 0, 1), (1, 1, 1), (0, 1, 1)]
T = sp.Symbol("T")


def lua(value):
    if isinstance(value, sp.MatrixBase):
        value = list(value) if value.cols == 1 else value.tolist()
    if isinstance(value, (list, tuple)):
        return "{" + ", ".join(map(lua, value)) + "}"
    return str(sp.expand(value) if isinstance(value, sp.Expr) else value).replace("**", "^")


class Case:
    """The mathematics is done in the unit box, in X, Y, Z and T. The spec scales it by a length L,
    a time S, a size U of the solution and a size K of the material.

    A case `by_hand` is one that `explain` must solve: small, steady, linear, on affine cells."""

    def __init__(self, seed, by_hand=False):
        self.random = pick = random.Random(seed)
        self.by_hand = by_hand
        kind = pick.choice([self.heat, self.heat, self.solid, self.solid, self.beam, self.flow]
                           if by_hand else [self.heat] * 4 + [self.solid] * 3 + [
                               self.nonlinear, self.advection, self.wave, self.beam, self.flow])
        cells = {self.beam: ["interval"], self.flow: list(CELLS)[1:]}.get(kind, list(CELLS))
        self.cell = pick.choice(cells[:2] if by_hand and kind == self.flow else cells)
        self.dimension = CELLS[self.cell]
        self.order = pick.randint(1, ((6, 2, 1) if by_hand else (6, 4, 3))[self.dimension - 1])
        self.axes = sp.symbols("X Y Z")[:self.dimension]
        self.units = {name: float(f"{pick.choice([1, 2.5, 7])}e{pick.randint(-9, 8)}")
                      for name in "LSUK"}
        self.start = [pick.choice([0, 0, -1, 3]) for _ in self.axes]
        self.listed = kind not in (self.beam, self.flow) and pick.random() < 0.35
        # Large enough for the iterative solvers.
        self.large = kind not in (self.beam, self.flow) and pick.random() < 0.25
        if by_hand:
            self.large = False
            self.listed &= self.cell not in ("quadrilateral", "hexahedron")
        self.keys = {"mesh": self.listed_mesh() if self.listed else self.grid()}
        self.solution = kind()
        self.points = [[round(pick.random(), 3) for _ in self.axes] for _ in range(3)]

    def spec(self):
        lines = [f"local {name} = param('{name}', {value})" if self.random.random() < 0.5 else
                 f"local {name} = {value} + 0 * x" for name, value in self.units.items()]
        lines += [f"local {axis} = {str(axis).lower()} / L - ({start})"
                  for axis, start in zip(self.axes, self.start)]
        probes = ", ".join(f"at{i} = probe(u, {self.position(point)}) / U"
                           for i, point in enumerate(self.points))
        keys = {"element": f"'P{self.order}'", **self.keys,
                "report": f"function(u) return {{ {probes} }} end"}
        return "\n".join([*lines, "local T = t / S", "return problem {",
                          *(f"  {key} = {value}," for key, value in keys.items()), "}", ""])

    def expected(self):
        """At each probe, the components of the solution."""
        values = self.solution if isinstance(self.solution, sp.MatrixBase) else [self.solution]
        return [[float(sp.S(value).subs({T: 1, **dict(zip(self.axes, point))})) for value in values]
                for point in self.points]

    # Meshes

    def position(self, point):
        return lua([f"L * {round(at + start, 6)}" for at, start in zip(point, self.start)])

    def grid(self):
        most = ((9, 3, 2) if self.by_hand else (9, 5, 3))[self.dimension - 1]
        counts = [self.random.randint(2, most) for _ in self.axes]
        if self.large:
            nodes = {1: 2000, 2: 120, 3: 20}[self.dimension]
            counts = [count + nodes // self.order for count in counts]
        ends = (f"from = {self.position([0] * self.dimension)}, "
                f"to = {self.position([1] * self.dimension)}, cells = {lua(counts)}")
        if self.dimension == 1:
            return f"interval{{ {ends} }}"
        return f"{['rectangle', 'box'][self.dimension - 2]}{{ {ends}, cell = '{self.cell}' }}"

    def listed_mesh(self):
        """The box with its inner nodes moved, and with nodes and cells in a random order."""
        count, size, pick = (2 if self.dimension == 3 else 3), self.dimension, self.random
        nodes = list(itertools.product(range(count + 1), repeat=size))
        pick.shuffle(nodes)
        cells = []
        for base in itertools.product(range(count), repeat=size):
            if self.cell in ("quadrilateral", "hexahedron"):
                turn, flip = pick.sample(range(size), size), pick.choices([0, 1], k=size)
                shapes = [[[corner[turn[i]] ^ flip[i] for i in range(size)]
                           for corner in CORNERS[:2**size]]]
            else:
                shapes = [pick.sample([[int(i in path[:k]) for i in range(size)]
                                       for k in range(size + 1)], size + 1)
                          for path in itertools.permutations(range(size))]
            cells += [[1 + nodes.index(tuple(map(sum, zip(base, step)))) for step in shape]
                      for shape in shapes]
        pick.shuffle(cells)
        moved = [[(i + (pick.uniform(-0.15, 0.15) if 0 < i < count else 0)) / count for i in node]
                 for node in nodes]
        return (f"mesh{{ cell = '{self.cell}', nodes = {lua(list(map(self.position, moved)))}, "
                f"cells = {lua(cells)} }}")

    # Ingredients

    def polynomial(self, degree):
        powers = [p for p in itertools.product(range(degree + 1), repeat=self.dimension)
                  if sum(p) <= degree]
        chosen = [max(powers, key=lambda p: (sum(p), self.random.random()))]
        chosen += self.random.sample(powers, min(4, len(powers)))
        return sp.Add(*(sp.Rational(self.random.choice([-3, -2, -1, 1, 2, 3]), 8) *
                        sp.prod(axis**n for axis, n in zip(self.axes, p)) for p in chosen))

    def positive(self):
        return 2 + self.polynomial(self.random.randint(0, 2)) / 2

    def vector(self, degree):
        return sp.Matrix([self.polynomial(degree) for _ in self.axes])

    def grad(self, e):
        return sp.Matrix([sp.diff(e, axis) for axis in self.axes])

    def div(self, vector):
        return sum(sp.diff(entry, axis) for entry, axis in zip(vector, self.axes))

    def div_rows(self, matrix):
        return sp.Matrix([self.div(matrix.row(i)) for i in range(matrix.rows)])

    def in_time(self, u, schemes):
        """Half of the cases are steady. The others are linear in time, which any scheme holds."""
        if self.by_hand or schemes[0] != "newmark" and self.random.random() < 0.5:
            return u
        scheme = self.random.choice(schemes)
        self.keys["time"] = f"{{ step = S / 4, stop = S, scheme = '{scheme}' }}"
        self.keys["initial"] = f"U * ({lua(u)})"
        return u + T * self.polynomial(self.order)

    def conditions(self, u, naturals):
        """One side at least is held. The others get any of the natural conditions."""
        held = f"fixed(%s, U * ({lua(u)}))"
        if self.listed:
            robin = [text for text in naturals if text.startswith("convection")]
            chosen = [self.random.choice([held] + robin) % "'boundary'"]
        else:
            sides = self.random.sample(SIDES[self.dimension], 2 * self.dimension)
            chosen = [(self.random.choice([held] + naturals) if i else held) % f"'{side}'"
                      for i, side in enumerate(sides)]
        self.keys["boundary"] = lua(chosen)

    def scalar_conditions(self, u, flux, unit="K"):
        inflow = f"dot({lua(flux)}, normal)"
        self.conditions(u, [f"flux(%s, {unit} * U / L * {inflow})",
                            f"convection(%s, 3 * {unit} / L, U * ({lua(u)} + {inflow} / 3))"])

    # Equations; each returns its solution

    def heat(self):
        pick = self.random
        u = self.in_time(self.polynomial(self.order), ["backward_euler", "crank_nicolson", "bdf2"])
        k = self.positive()
        if self.dimension > 1 and pick.random() < 0.4:
            k = sp.Matrix(self.dimension, self.dimension,
                          lambda i, j: k + i if i == j else sp.Rational(pick.randint(-1, 1), 4))
        reaction = pick.choice([0, self.positive()])
        velocity = self.vector(1) * pick.randint(0, 1)
        capacity, flux = self.positive(), k * self.grad(u)
        source = (capacity * (sp.diff(u, T) + velocity.dot(self.grad(u))) - self.div(flux) +
                  reaction * u)
        self.keys["pde"] = (
            f"heat{{ conductivity = K * ({lua(k)}), reaction = K / L^2 * ({lua(reaction)}), "
            f"capacity = K * S / L^2 * ({lua(capacity)}), velocity = L / S * {lua(velocity)}, "
            f"source = K * U / L^2 * ({lua(source)}) }}")
        if pick.random() < 0.3:
            self.keys["section"] = "L^2 / 100"
        self.scalar_conditions(u, flux)
        return u

    def nonlinear(self):
        self.order = min(self.order, 2)
        u = self.polynomial(self.order)
        flux = (1 + u**2 / 4) * self.grad(u)
        self.keys["pde"] = ("function(u, v) return K * ((1 + (u / U)^2 / 4) * dot(grad(u), grad(v))"
                            f" + U / L^2 * ({lua(self.div(flux))}) * v) * dx end")
        self.scalar_conditions(u, flux)
        return u

    def advection(self):
        u = self.in_time(self.polynomial(self.order), ["backward_euler", "crank_nicolson"])
        velocity = self.vector(0) + sp.ones(self.dimension, 1) / 16
        diffusivity = self.positive() / self.random.choice([1, 100, 10000])
        source = sp.diff(u, T) + velocity.dot(self.grad(u)) - self.div(diffusivity * self.grad(u))
        self.keys["pde"] = (f"advection{{ velocity = L / S * {lua(velocity)}, stabilize = true, "
                            f"diffusivity = L^2 / S * ({lua(diffusivity)}), "
                            f"source = U / S * ({lua(source)}) }}")
        self.conditions(u, [])
        return u

    def wave(self):
        u = self.in_time(self.polynomial(self.order), ["newmark"])
        flux = 4 * self.grad(u)
        self.keys["initial_rate"] = f"U / S * ({lua(sp.diff(u, T))})"
        source = lua(-self.div(flux))
        self.keys["pde"] = f"wave{{ speed = 2 * L / S, source = U / S^2 * ({source}) }}"
        self.scalar_conditions(u, flux, "L^2 / S^2")
        return u

    def solid(self):
        u, young = self.vector(self.order), self.positive()
        nu = sp.Rational(self.random.choice([-50, 0, 30, 45, 49]), 100)
        plane = self.random.choice(["stress", "strain"])
        lame = nu / (1 - nu**2) if (self.dimension, plane) == (2, "stress") else (
            nu / ((1 + nu) * (1 - 2 * nu)))
        strain = (u.jacobian(self.axes) + u.jacobian(self.axes).T) / 2
        stress = young * (strain if self.dimension == 1 else
                          strain / (1 + nu) + lame * strain.trace() * sp.eye(self.dimension))
        self.keys["pde"] = (f"elasticity{{ young = K * ({lua(young)}), poisson = {nu}, "
                            f"plane = '{plane}', "
                            f"body_force = K * U / L^2 * {lua(-self.div_rows(stress))} }}")
        self.conditions(u, [f"traction(%s, K * U / L * {lua(stress.tolist())} * normal)"])
        return u

    def beam(self):
        u, rigidity, x = self.polynomial(3), self.positive(), self.axes[0]
        moment = rigidity * sp.diff(u, x, 2)
        held = f"{{ value = U * ({lua(u)}), slope = U / L * ({lua(sp.diff(u, x))}) }}"
        loads = (f"{{ value = K * U / L^3 * ({lua(-sp.diff(moment, x))}), "
                 f"slope = K * U / L^2 * ({lua(moment)}) }}")
        right = self.random.choice([f"fixed('right', {held})", f"point_load('right', {loads})"])
        self.keys.update(element="'Hermite3'", boundary=f"{{ fixed('left', {held}), {right} }}",
                         pde=f"beam{{ rigidity = K * ({lua(rigidity)}), "
                             f"load = K * U / L^4 * ({lua(sp.diff(moment, x, 2))}) }}")
        return u

    def flow(self):
        self.order = 2 if self.dimension == 3 else max(self.order, 2)
        slopes = self.grad(self.polynomial(self.order + 1))
        u = sp.Matrix([slopes[1], -slopes[0], 0][:self.dimension])
        stress = u.jacobian(self.axes) - self.polynomial(self.order - 1) * sp.eye(self.dimension)
        inertia = 0 if self.by_hand else self.random.randint(0, 1)
        force = inertia * u.jacobian(self.axes) * u - self.div_rows(stress)
        self.keys["pde"] = (f"{'navier_' * inertia}stokes{{ viscosity = K, density = K / (U * L), "
                            f"body_force = K * U / L^2 * {lua(force)} }}")
        self.conditions(u, [f"traction(%s, K * U / L * {lua(stress)} * normal)"])
        return u
