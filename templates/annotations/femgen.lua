---@meta
-- The words of femgen's specs, for the Lua language server. Add this folder to `workspace.library`.

---A scalar, vector or matrix that may hold position, time, parameters and unknowns.
---@class Expression
---@field [integer] Expression
---@operator add(Value): Expression
---@operator sub(Value): Expression
---@operator mul(Value): Expression
---@operator mul(Form): Form
---@operator div(Value): Expression
---@operator pow(Scalar): Expression
---@operator unm: Expression

---A sum of integrands times measures.
---@class Form
---@operator add(Form): Form
---@operator sub(Form): Form
---@operator mul(Value): Form
---@operator div(Scalar): Form
---@operator unm: Form

---@class Measure: Form
---@overload fun(place: Place|{ degree: integer }, options?: { degree: integer }): Measure

---@class Mesh
---@class Element
---@class Field
---@class Condition
---@class Spot
---@class Space
---@class Dof
---@class Problem

---@alias Scalar number|Expression
---@alias Value Scalar|Value[]
---@alias Coefficient Value|fun(...: Expression): Value
---@alias Place string|integer|Spot|(string|integer|Spot)[]
---@alias Cell "interval"|"triangle"|"quadrilateral"|"tetrahedron"|"hexahedron"
---@alias ElementChoice "P1"|"P2"|"P3"|"Q1"|"Q2"|"Hermite3"|string|Element|(string|Element)[]
---@alias Quantity fun(...: Expression): Expression

---An equation with its coefficients. Called with the unknowns and test functions, it gives its form.
---@class Equation
---@overload fun(...: Expression): Form

-- The problem

---@class Time
---@field step Scalar
---@field stop Scalar
---@field scheme? "backward_euler"|"forward_euler"|"crank_nicolson"|"bdf2"|"newmark"|"central"
---@field lumped? boolean
---@field damped? boolean false lets Crank-Nicolson ring after a jump

---@class Spec
---@field mesh Mesh
---@field pde Equation|fun(...: Expression): Form
---@field element? ElementChoice
---@field fields? Field[] for systems, in place of `element`
---@field boundary? Condition[] where two `fixed` meet, the later wins
---@field section? Coefficient multiplies the equation's integrals: an area or a thickness
---@field axisymmetric? boolean a body of revolution: x is the radius, and y the axis
---@field time? Time
---@field initial? Value|table<string, Value>
---@field initial_rate? Value|table<string, Value>
---@field modes? integer how many of the lowest to find
---@field adapt? { tolerance?: number, max_unknowns?: integer }
---@field exact? Value|table<string, Value> the known solution, for error norms
---@field report? fun(...: Expression): table<string, Value>
---@field title? string
---@field solver? "auto"|"band"|"direct"|"cg"|"gmres"|"bicgstab"|"matrix-free"|"petsc"

---@param spec Spec
---@return Problem
function problem(spec) end

---A number that is set when the solver runs, with `--set name=value`.
---@type fun(name: string, default: Scalar): Expression
param = nil

---@type fun(name: string, element?: ElementChoice): Field
scalar = nil

---A vector field; or, from a list, a vector.
---@type (fun(name: string, element?: ElementChoice): Field)|(fun(list: Value[]): Expression)
vector = nil

---The fields `u`, with this element, and `p`, one order lower.
---@type fun(element: string): Field[]
taylor_hood = nil

---In `report`: the value at one point.
---@type fun(value: Value, where: Scalar[]|Spot|string, side?: Place|Value): Expression
probe = nil

---In `report`: the value of a form, such as `u * dx`.
---@type fun(form: Form): Expression
integral = nil

-- Meshes and places

---Its ends are "left" and "right".
---@param options { cells?: Scalar, from?: Scalar, to?: Scalar, nodes?: Scalar[] }
---@return Mesh
function interval(options) end

---@class Grid
---@field cells Scalar|Scalar[]
---@field from? Scalar[]
---@field to? Scalar[]
---@field cell? Cell

---Its sides are "left", "right", "bottom" and "top".
---@type fun(options: Grid): Mesh
rectangle = nil

---Its sides are "left" and "right" (x), "front" and "back" (y), "bottom" and "top" (z).
---@type fun(options: Grid): Mesh
box = nil

---A .msh or .geo file, relative to the spec.
---@type fun(file: string): Mesh
gmsh = nil

---@param options { cell?: Cell, nodes: Value[], cells: table[] }
---@return Mesh
function mesh(options) end

---Links such as `{1, 2, k = 100}`, or a CSV file with the columns from, to, then data.
---@type fun(links: table[]|string): Mesh
network = nil

---@type fun(number: integer): Spot
node = nil

---@type fun(coordinates: Scalar[]): Spot
point = nil

-- Equations

---@class Heat: Equation
---@field flux Quantity

---c du/dt + c b.grad u - div(k grad u) + r u = s
---@param c { conductivity?: Coefficient, source?: Coefficient, reaction?: Coefficient, velocity?: Coefficient, capacity?: Coefficient }
---@return Heat
function heat(c) end

---du/dt + b.grad u - div(d grad u) = s
---@param c { velocity?: Coefficient, diffusivity?: Coefficient, source?: Coefficient, stabilize?: boolean }
---@return Heat
function advection(c) end

---@class Wave: Equation
---@field energy Quantity

---d2u/dt2 - div(c^2 grad u) = s
---@param c { speed?: Coefficient, source?: Coefficient }
---@return Wave
function wave(c) end

---@class Solid: Equation
---@field strain Quantity
---@field stress Quantity
---@field von_mises Quantity

---@param c { young: Coefficient, poisson?: Coefficient, density?: Coefficient, body_force?: Coefficient, plane?: "stress"|"strain" }
---@return Solid
function elasticity(c) end

---@class Beam: Equation
---@field slope Quantity
---@field moment Quantity
---@field shear Quantity

---@param c { rigidity: Coefficient, load?: Coefficient, density?: Coefficient }
---@return Beam
function beam(c) end

---@class Truss: Equation
---@field force Quantity
---@field stress Quantity
---@field strain Quantity

---@param c { young: Coefficient, area?: Coefficient, density?: Coefficient, load?: Coefficient }
---@return Truss
function truss(c) end

---@class Frame: Equation
---@field displacement Quantity
---@field force Quantity
---@field shear Quantity
---@field moment Quantity

---Its fields are `u` and `rotation`.
---@param c { young: Coefficient, area: Coefficient, inertia: Coefficient, density?: Coefficient, load?: Coefficient }
---@return Frame
function frame(c) end

---@class Springs: Equation
---@field force Quantity

---@param c { stiffness: Coefficient }
---@return Springs
function springs(c) end

---@class Pipes: Equation
---@field flow Quantity

---@param c { conductance: Coefficient }
---@return Pipes
function pipes(c) end

---@class Flow: Equation
---@field stress Quantity

---Its fields are `u` and `p`.
---@param c { viscosity: Coefficient, density?: Coefficient, body_force?: Coefficient }
---@return Flow
function stokes(c) end

---Its fields are `u` and `p`.
---@param c { viscosity: Coefficient, density?: Coefficient, body_force?: Coefficient }
---@return Flow
function navier_stokes(c) end

---Declares an equation like the above.
---@type fun(declaration: table): fun(c: table): Equation
equation = nil

---Refuses the problem, or warns, where `holds` is not positive at a cell's centre.
---@param options { holds: Scalar, message: string, shown?: Scalar, warning?: boolean, origin?: string }
function check(options) end

---@type fun(value: Value): boolean
is_zero = nil

---1 if a scalar differs within the mesh, else 0.
---@type fun(value: Scalar): Expression
varies = nil

-- Conditions

---@alias Parts { x?: Scalar, y?: Scalar, z?: Scalar, value?: Scalar, slope?: Scalar, rotation?: Scalar, moment?: Scalar }

---@type fun(place: Place, value: Value|Parts, field?: string): Condition
fixed = nil

---k du/dn = inflow
---@type fun(place: Place, inflow: Coefficient, field?: string): Condition
flux = nil

---k du/dn = h (ambient - u)
---@type fun(place: Place, h: Coefficient, ambient: Coefficient, field?: string): Condition
convection = nil

---A force per area.
---@type fun(place: Place, force: Coefficient|Parts, field?: string): Condition
traction = nil

---A force per area that pushes inward.
---@type fun(place: Place, p: Coefficient, field?: string): Condition
pressure = nil

---@type fun(place: Place, value: Coefficient|Parts, field?: string): Condition
point_load = nil

---The second place is a translate of the first.
---@type fun(from: Place, to: Place): Condition
periodic = nil

-- Expressions

---@type Expression, Expression, Expression, Expression, Expression
x, y, z, t, pi = nil, nil, nil, nil, nil

---@type Expression, Expression, Expression
identity, normal, cell_size = nil, nil, nil

---Along a line cell: its direction, and the share of its length from its first node.
---@type Expression, Expression
tangent, xi = nil, nil

---@type Measure, Measure
dx, ds = nil, nil

---@alias Unary fun(a: Value): Expression
---@alias Binary fun(a: Value, b: Value): Expression

---@type Unary, Unary, Unary, Unary, Unary, Unary, Unary, Unary, Unary
sin, cos, tan, asin, acos, atan, sinh, cosh, tanh = nil, nil, nil, nil, nil, nil, nil, nil, nil

---@type Unary, Unary, Unary, Unary, Unary, Unary, Unary, Unary
exp, log, sqrt, erf, abs, sign, floor, ceil = nil, nil, nil, nil, nil, nil, nil, nil

---@type Unary, Unary, Unary, Unary, Unary
grad, div, cell_div, curl, dt = nil, nil, nil, nil, nil

---@type Unary, Unary, Unary, Unary, Unary, Unary, Unary, Unary
sym, skew, dev, tr, transpose, det, inv, norm = nil, nil, nil, nil, nil, nil, nil, nil

---@type Binary, Binary, Binary, Binary, Binary
dot, inner, outer, cross, atan2 = nil, nil, nil, nil, nil

---@alias Extreme fun(...: Scalar): Scalar
---@type Extreme, Extreme
min, max = nil, nil

---The derivative along the axis 1, 2 or 3.
---@type fun(value: Value, axis: integer): Expression
Dx = nil

---1 from low to high, and 0 elsewhere.
---@type fun(e: Scalar, low: Scalar, high: Scalar): Expression
between = nil

---1 where a < b, and 0 elsewhere.
---@type fun(a: Scalar, b: Scalar): Expression
less = nil

---The value where the condition is not 0, and 0 elsewhere, even if the value is not finite there.
---@type fun(condition: Scalar, value: Value): Expression
when = nil

---A value for each region of the mesh.
---@type fun(values: table<string|integer, Coefficient>): Expression
by_region = nil

---Linear between the rows of a table or a CSV file, and constant beyond them.
---@type fun(e: Scalar, rows: Scalar[][]|string, column?: string): Expression
lookup = nil

---A number that each link or listed cell carries.
---@type fun(name: string): Expression
data = nil

-- Elements and audits

---@param options { name: string, cell: Cell, space: Space|Scalar[], dofs: Dof[], description?: string, same_as?: string }
---@return Element
function element(options) end

---@param options { name: string, pattern: string, make: (fun(name: string, cell: Cell): Element), examples?: string[], cells?: Cell[], description?: string }
---@return table
function family(options) end

---@alias SpaceOf fun(degree: integer): Space
---@type SpaceOf, SpaceOf
polynomials, tensor_polynomials = nil, nil

---@alias DofAt fun(point: Scalar[]): Dof
---@type DofAt, DofAt
value_at, slope_at = nil, nil

---@param cell Cell
---@return { dimension: integer, simplex: boolean, degree_limit: integer, vertices: integer[][], edges: integer[][], faces: integer[][] }
function reference_cell(cell) end

---@type fun(tables: table[]): table
audit = nil
