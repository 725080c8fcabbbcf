-- Nonlinear in the conductivity, the capacity and on the boundary.
return problem {
  mesh     = rectangle { cells = 2 },
  element  = "P2",
  pde      = heat {
    conductivity = function(u) return lookup(u, {{-1, 1}, {4, 3}}) end,
    capacity     = function(u) return 1 + u ^ 2 end,
    source       = sin(t + x),
  },
  boundary = { fixed("left", 1 + t * y), flux("right", function(u) return 1 / 2 - u ^ 4 end) },
  initial  = 1,
  time     = { step = 0.1, stop = 0.4, scheme = "bdf2" },
  exact    = 1 + t * y,
  report   = function(u) return { mean = integral(u * dx), at = probe(u, {0.4, 0.7}) } end,
}
