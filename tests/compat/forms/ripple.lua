return problem {
  mesh     = rectangle { cells = 4 },
  pde      = wave { speed = 1 + y / 2 },
  boundary = { periodic("left", "right"), fixed("bottom", 0) },
  initial  = y * cos(2 * pi * x),
  time     = { step = 0.02, stop = 0.2, scheme = "central", lumped = true },
  report   = function(u) return { square = integral(u ^ 2 * dx) } end,
}
