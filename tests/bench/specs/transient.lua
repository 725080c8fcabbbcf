return problem {
  mesh     = box { cells = 4 },
  element  = "P2",
  pde      = heat { source = 1 },
  boundary = { fixed("left", 0) },
  time     = { step = 0.01, stop = 1 },
  report   = function(u) return { answer = integral(u * dx) } end,
}
