return problem {
  mesh     = box { cells = 4 },
  element  = "P2",
  pde      = elasticity { young = 1, poisson = 0.3, body_force = { 0, 0, -1 } },
  boundary = { fixed("left", 0) },
  report   = function(u) return { answer = integral(-u[3] * dx) } end,
}
