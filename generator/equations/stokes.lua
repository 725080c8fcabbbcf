-- rho du/dt - div(mu grad u) + grad p = f,  div u = 0
return equation {
  name = "stokes",
  coefficients = {
    { "viscosity", required = true },
    { "density", default = 1 },
    { "body_force", shape = "vector" },
  },
  ranks = { 1, 0 },
  element = "P2",
  fields = taylor_hood,
  residual = function(c, u, p, v, q)
    return (c.viscosity * inner(grad(u), grad(v)) - p * div(v) - q * div(u)
      + dot(c.density * dt(u) - c.body_force, v)) * dx
  end,
  derived = {
    stress = function(c, u, p) return 2 * c.viscosity * sym(grad(u)) - p * identity end,
  },
}
