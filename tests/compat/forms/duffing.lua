-- Second order in time, nonlinear and damped.
return problem {
  mesh         = rectangle { cells = 3, cell = "quadrilateral" },
  pde          = function(u, v)
    return ((dt(dt(u)) + dt(u) / 5 + u ^ 3 - cos(t)) * v + dot(grad(u), grad(v))) * dx
      + dt(u) * v * ds("right")
  end,
  boundary     = { fixed("left", sin(t) / 4) },
  initial      = x,
  initial_rate = 1 / 4,
  time         = { step = 0.1, stop = 0.5 },
  report       = function(u) return { mean = integral(u * dx) } end,
}
