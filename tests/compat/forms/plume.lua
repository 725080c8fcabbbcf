return problem {
  mesh     = rectangle { cells = 3 },
  element  = "P2",
  pde      = advection { velocity = {1, x}, diffusivity = 0.02, source = t * y, stabilize = true },
  boundary = { fixed("left", y * cos(t)) },
  initial  = y,
  time     = { step = 0.1, stop = 0.35, scheme = "crank_nicolson" },
  report   = function(u) return { outflow = integral(u * ds("right")) } end,
}
