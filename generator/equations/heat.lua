-- c du/dt + c b.grad u - div(k grad u) + r u = s
return equation {
  name = "heat",
  coefficients = {
    { "conductivity", shape = "scalar or matrix", default = 1 },
    { "source" },
    { "reaction" },
    { "velocity", shape = "vector" },
    { "capacity", default = 1 },
  },
  residual = function(c, u, v)
    local change = dt(u) + dot(c.velocity, grad(u))
    return (dot(c.conductivity * grad(u), grad(v))
      + (c.capacity * change + c.reaction * u - c.source) * v) * dx
  end,
  derived = {
    flux = function(c, u) return -(c.conductivity * grad(u)) end,
  },
  output = { "flux" },
}
