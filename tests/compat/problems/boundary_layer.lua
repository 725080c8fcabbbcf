-- Flow towards a wall, with a layer far thinner than a cell. Plain Galerkin elements oscillate
-- here; with SUPG the values at the nodes are exact.
local b, d = param("b", 1), param("d", 0.01)

return problem {
  title    = "Boundary layer, stabilised",
  mesh     = interval { cells = 10 },
  pde      = advection { velocity = b, diffusivity = d, source = 1, stabilize = true },
  boundary = { fixed("boundary", 0) },
  exact    = (x - (exp(b * (x - 1) / d) - exp(-b / d)) / (1 - exp(-b / d))) / b,
}
