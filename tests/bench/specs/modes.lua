return problem {
  mesh     = box { cells = 4 },
  element  = "P2",
  pde      = elasticity { young = 1, poisson = 0.3 },
  boundary = { fixed("left", 0) },
  modes    = 10,
}
