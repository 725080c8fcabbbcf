-- rho (du/dt + (u.grad) u) - div(2 mu sym(grad u)) + grad p = f,  div u = 0
-- Where mu is uniform the viscous term is div(mu grad u), which leaves a pipe's outflow straight.
return equation {
  name = "navier_stokes",
  coefficients = {
    { "viscosity", required = true, positive = true },
    { "density", default = 1, positive = true },
    { "body_force", shape = "vector" },
  },
  ranks = { 1, 0 },
  element = "P2",
  fields = taylor_hood,
  hoop = true,
  residual = function(c, u, p, v, q)
    local acceleration = dt(u) + grad(u) * u
    local rate = grad(u) + varies(c.viscosity) * transpose(grad(u))
    return (c.viscosity * inner(rate, grad(v)) - p * div(v) - q * div(u)
      + dot(c.density * acceleration - c.body_force, v)) * dx
  end,
  derived = {
    stress = function(c, u, p) return 2 * c.viscosity * sym(grad(u)) - p * identity end,
  },
}
