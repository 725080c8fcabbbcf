return problem {
  mesh     = box { cells = 4, cell = "hexahedron" },
  element  = "Q4",
  pde      = heat { source = 1 },
  boundary = { fixed("left", 0) },
  report   = function(u) return { answer = integral(u * dx) } end,
}
