"""Small random specs that `explain` can work in full. Each has parameters whose values make it
well posed, warned of or ill posed, so that one compiled solver serves several runs."""
import itertools
import random

from random_specs import CELLS, SIDES, lua

OPPOSITE = {1: [("left", "right")], 2: [("left", "right"), ("bottom", "top")],
            3: [("left", "right"), ("front", "back"), ("bottom", "top")]}

# Two regions of a 2 by 1 plate: a square, and two triangles.
PLATE = """$MeshFormat
2.2 0 8
$EndMeshFormat
$PhysicalNames
4
1 1 "left"
1 2 "right"
2 3 "steel"
2 4 "wood"
$EndPhysicalNames
$Nodes
6
1 0 0 0
2 1 0 0
3 2 0 0
5 0 1 0
7 1 1 0
8 2 1 0
$EndNodes
$Elements
5
1 1 2 1 1 1 5
2 1 2 2 2 3 8
3 3 2 3 1 1 2 7 5
4 2 2 4 2 2 3 8
5 2 2 4 2 8 2 7
$EndElements
"""


class Exercise:
    """`runs` lists the options of each run; `files` stand beside the spec."""

    def __init__(self, seed):
        self.pick = random.Random(seed)
        kinds = [self.heat, self.periodic, self.solid, self.flow, self.regions, self.beam,
                 self.truss, self.network, self.drift, self.coupled, self.transient, self.nonlinear]
        self.keys, self.files, self.conditions = {}, {}, []
        self.lines = ["local a, b = param('a', 2), param('b', 1)"]
        self.runs = [[], ["--set", f"a={self.pick.randint(1, 9)}/4", "--set", "b=-3"],
                     ["--set", "a=0"]]
        self.probed = ["u"]
        kinds[seed % len(kinds)]()

    def spec(self):
        keys = {**self.keys, "boundary": lua(self.conditions)}
        return "\n".join([*self.lines, "return problem {",
                          *(f"  {key} = {value}," for key, value in keys.items()), "}", ""])

    # Ingredients

    def grid(self, cells, orders=(1, 2, 3)):
        cell = self.pick.choice(cells)
        self.dimension = size = CELLS[cell]
        order = min(self.pick.choice(orders), 4 - size + (size == 3 and min(orders) > 1))
        most = {1: 5, 2: 3, 3: 2}[size] if order * size < 6 else 1
        counts = [self.pick.randint(min(2, most), most) for _ in range(size)]
        shape = f", cell = '{cell}'" * (size > 1)
        maker = ["interval", "rectangle", "box"][size - 1]
        self.keys.update(mesh=f"{maker} {{ cells = {lua(counts)}{shape} }}", element=f"'P{order}'")
        self.sides = self.pick.sample(SIDES[size], 2 * size)
        self.runs.append(["--cells", 1 if order * size > 3 else 2])

    def polynomial(self):
        axes = "xyz"[:self.dimension]
        terms = [f"{self.pick.randint(-4, 4)} / 2 * " + self.pick.choice(
            ["b", self.pick.choice(axes), f"{self.pick.choice(axes)} * {self.pick.choice(axes)}"])
            for _ in range(2)]
        return f"(1 + {' + '.join(terms)})"

    def vector(self):
        return lua([self.polynomial() for _ in range(self.dimension)])

    def point(self):
        return lua([self.pick.choice(["0", "1/2", "1/3", "0.3", "1"])
                    for _ in range(self.dimension)])

    def report(self, fields="u"):
        items = [f"{name}_at = probe({name}, {self.point()}), {name}_sum = integral("
                 f"inner({name}, {name}) * {self.pick.choice(['dx', 'ds'])})"
                 for name in fields.split(", ")]
        self.keys["report"] = f"function({fields}) return {{ {', '.join(items)} }} end"

    def scalar_sides(self, sides):
        """Fixed values overlap at corners, where they disagree."""
        for side in sides:
            self.conditions.append(self.pick.choice([
                f"fixed('{side}', {self.polynomial()})", f"fixed('{side}', {self.polynomial()})",
                f"flux('{side}', {self.polynomial()})",
                f"convection('{side}', a, {self.polynomial()})", "false"]))
        if self.pick.random() < 0.6:
            points = ", ".join(f"point{self.point()}" for _ in range(self.pick.randint(1, 3)))
            self.conditions.append(f"point_load({{ {points} }}, {self.polynomial()})")

    # Kinds

    def heat(self):
        self.grid(list(CELLS))
        self.keys["pde"] = (f"heat {{ conductivity = a + x, source = {self.polynomial()}, "
                            f"reaction = {self.pick.choice(['0', 'a'])} }}")
        self.scalar_sides(self.sides)
        self.conditions.append(self.pick.choice(["false", "fixed(node(2), b)"]))
        self.report()

    def periodic(self):
        self.grid(list(CELLS)[1:] + ["triangle", "quadrilateral", "interval"])
        pairs = self.pick.sample(OPPOSITE[self.dimension], self.pick.randint(1, self.dimension))
        self.conditions += ["periodic('%s', '%s')" % pair[::self.pick.choice([1, -1])]
                            for pair in pairs]
        self.keys["pde"] = f"heat {{ reaction = a, source = {self.polynomial()} }}"
        self.conditions.append(f"fixed('{self.sides[0]}', {self.polynomial()} + x)")
        self.scalar_sides(self.sides[1:3])
        self.report()

    def solid(self):
        self.grid(list(CELLS)[1:], (1, 2))
        self.lines.append("local nu = param('nu', 0.25)")
        self.keys["pde"] = (f"elasticity {{ young = a, poisson = nu, plane = 'strain', "
                            f"body_force = {self.vector()} }}")
        first = self.pick.choice([self.vector()] * 3 + ["{ x = 0 }"])
        self.conditions = [f"fixed('{self.sides[0]}', {first})",
                           f"fixed('{self.sides[1]}', {{ y = {self.polynomial()} }})",
                           f"pressure('{self.sides[2]}', {self.polynomial()})",
                           f"traction('{self.sides[3]}', {self.vector()})",
                           f"point_load(point{self.point()}, {self.vector()})"]
        self.runs.append(["--set", "nu=0.6"])
        self.report()

    def flow(self):
        """A channel whose outflow is `leak` more than its inflow."""
        self.grid(["triangle", "quadrilateral"], (2,))
        self.lines.append("local leak = param('leak', 0)")
        self.keys["pde"] = f"stokes {{ viscosity = a, body_force = {self.vector()} }}"
        self.conditions = ["fixed('boundary', {y * (1 - y) * (1 + leak * x), 0})",
                           "fixed('top', {b * x * (1 - x), 0})"]
        self.runs += [["--set", f"leak={leak}"] for leak in ("0.001", "0.2", "9")]
        self.report("u, p")

    def regions(self):
        self.dimension, self.files = 2, {"plate.msh": PLATE}
        self.keys.update(
            mesh="gmsh 'plate.msh'", element=f"'P{self.pick.randint(1, 3)}'",
            pde=f"heat {{ conductivity = by_region {{ steel = 5, wood = a }}, "
                f"source = by_region {{ steel = {self.polynomial()}, wood = b }} }}")
        self.conditions.append(f"fixed('{self.pick.choice(['left', 'steel'])}', x + b * y)")
        self.scalar_sides(["right"])
        self.report()

    def beam(self):
        self.grid(["interval"])
        self.keys.update(element="'Hermite3'",
                         pde=f"beam {{ rigidity = a * (1 + x), load = {self.polynomial()} }}")
        self.conditions = [
            self.pick.choice(["fixed('left', { value = b, slope = 1 })", "fixed('left', b)"]),
            self.pick.choice(["fixed('right', 1)", "fixed('boundary', { slope = x })", "false"]),
            f"point_load(point{self.point()}, {{ value = b, slope = 2 }})"]
        self.report()

    def truss(self):
        """With fewer than five bars it is a mechanism."""
        bars = self.pick.sample(list(itertools.combinations(range(1, 5), 2)),
                                self.pick.choice([4, 5, 6, 6]))
        cells = [[*self.pick.sample(bar, 2), f"area = {self.pick.randint(1, 3)} * a"]
                 for bar in bars]
        self.keys.update(
            mesh=f"mesh {{ cell = 'interval', cells = {lua(cells)}, "
                 "nodes = {{0, 0}, {4, 0}, {4, 3}, {0, 3}} }",
            pde=self.pick.choice([
                "truss { young = 10, area = data 'area', load = {0, b} }",
                "frame { young = 10, area = data 'area', inertia = 1, load = {0, b} }"]),
            report="function(u) return { tip = probe(u, node(3)) } end")
        self.conditions = ["fixed(node(1), {0, 0})", "fixed({ node(1), node(2) }, { y = b / 8 })",
                           "point_load({ node(3), node(4), node(3) }, {1, b})"]

    def network(self):
        links = [[i, self.pick.randint(1, i - 1), f"k = {self.pick.choice(['a', 1, 3])}"]
                 for i in range(2, 9)] + [[1, 8, "k = a"]]
        self.keys.update(mesh=f"network {lua(links)}", pde="springs { stiffness = data 'k' }",
                         report="function(u) return { last = probe(u, node(8)) } end")
        self.conditions = ["fixed({ node(1), node(2) }, 1)", "fixed(node(2), b)",
                           f"point_load(node({self.pick.randint(2, 8)}), b)"]

    def drift(self):
        self.grid(list(CELLS)[:3])
        self.keys["pde"] = (f"advection {{ velocity = {self.vector()}, diffusivity = a, "
                            f"source = {self.polynomial()} }}")
        self.conditions = [f"fixed('{side}', {self.polynomial()})" for side in self.sides[:2]]
        self.runs.append(["--set", "a=0.001"])
        self.report()

    def coupled(self):
        self.grid(list(CELLS)[:3], (1, 2))
        self.keys["fields"] = f"{{ scalar('u', {self.keys.pop('element')}), scalar('w', 'P2') }}"
        self.keys["pde"] = ("function(u, w, v, q) return (dot(grad(u), grad(v)) + w * v / 4 + "
                            f"a * dot(grad(w), grad(q)) - {self.polynomial()} * q) * dx end")
        self.conditions = [f"fixed('{self.sides[0]}', {self.polynomial()}, 'w')",
                           f"fixed('{self.pick.choice(self.sides)}', 1 / b, 'u')",
                           self.pick.choice(["periodic('left', 'right')", "false"])]
        self.runs.append(["--set", "b=0"])
        self.report("u, w")

    def transient(self):
        self.grid(list(CELLS)[:3], (1, 2))
        self.keys.update(pde="heat { conductivity = a, source = log(3 / 2 + b * t) }",
                         time=f"{{ step = 1 / 2000, stop = 1, scheme = 'forward_euler', "
                              f"lumped = {self.pick.choice(['true', 'false'])} }}")
        self.conditions = [f"fixed('{self.sides[0]}', 0)"]
        self.runs.append(["--set", "a=5000"])

    def nonlinear(self):
        """Bratu's problem has no solution past a turning point."""
        self.grid(list(CELLS)[:3], (1, 2))
        self.keys["pde"] = "heat { source = function(u) return a * exp(u) end }"
        self.conditions = ["fixed('boundary', 0)"]
        self.runs.append(["--set", "a=50"])
