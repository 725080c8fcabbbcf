return problem {
  mesh     = interval { cells = 1000000 },
  element  = "P2",
  pde      = heat { source = 1 },
  boundary = { fixed("left", 0) },
  report   = function(u) return { answer = probe(u, {1}) } end,
}
