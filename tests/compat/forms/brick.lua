return problem {
  mesh     = box { cells = 8, cell = "hexahedron" },
  pde      = heat { conductivity = param("k", 2), reaction = 1, source = 1 + x * y },
  boundary = { fixed("left", y), flux("top", 1) },
  exact    = x * z,
  report   = function(u) return { mean = integral(u * dx), at = probe(u, {0.4, 0.7, 0.6}) } end,
}
