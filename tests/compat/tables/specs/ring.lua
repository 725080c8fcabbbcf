return problem {
  mesh     = interval { cells = 4 },
  pde      = advection { velocity = 1 },
  boundary = { periodic("left", "right") },
  time     = { step = 1/10, stop = 1 },
}
