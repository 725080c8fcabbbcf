-- c du/dt + c b.grad u - div(k grad u) + r u = s
return equation {
  name = "heat",
  coefficients = {
    { "conductivity", shape = "scalar or matrix", default = 1, positive = true },
    { "source" },
    { "reaction" },
    { "velocity", shape = "vector" },
    { "capacity", default = 1, positive = true },
  },
  residual = function(c, u, v)
    if not (is_zero(c.velocity) or is_zero(c.conductivity)) then
      local b, h = c.velocity, cell_size / c.degree
      local carried, conducted = c.capacity * norm(b) ^ 3 * h, dot(b, c.conductivity * b)
      check { holds = 1 - less((2 + 1e-9) * conducted, carried) * less(0, conducted),
        shown = carried / (2 * conducted), warning = true, origin = c.origin "velocity",
        message = "the cell Péclet number is {}, above 1, so the solution may oscillate: refine "
          .. "the mesh, or use advection{ stabilize = true }" }
    end
    local change = dt(u) + dot(c.velocity, grad(u))
    return (dot(c.conductivity * grad(u), grad(v))
      + (c.capacity * change + c.reaction * u - c.source) * v) * dx
  end,
  derived = {
    flux = function(c, u) return -(c.conductivity * grad(u)) end,
  },
  output = { "flux" },
}
