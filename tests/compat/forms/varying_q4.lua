return problem {
  mesh     = box { cells = {2, 1, 1}, cell = "hexahedron" },
  element  = "Q4",
  pde      = heat { conductivity = 2 + sin(x + y * z), reaction = 1 + x, source = exp(y) },
  boundary = { fixed("left", z), convection("top", 1 + x, y) },
  exact    = sin(x) * z,
  report   = function(u) return { mean = integral(u * dx), at = probe(u, {0.4, 0.7, 0.6}) } end,
}
