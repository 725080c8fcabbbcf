return problem {
  mesh     = rectangle { cells = 2 },
  pde      = heat { conductivity = param("k", 1), source = 1 + x },
  boundary = { fixed("left", t) },
  initial  = x * y,
  exact    = x,
  time     = { step = 0.1, stop = 0.5, scheme = "forward_euler" },
  report   = function(u)
    return { mean = integral(u * dx), slope = probe(grad(u), {0.3, 0.4}) }
  end,
}
