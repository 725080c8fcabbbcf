-- Elements that jump between cells, and a pressure with mean zero.
return problem {
  mesh     = rectangle { cells = 3 },
  fields   = { vector("u", "CR1"), scalar("p", "DG0") },
  pde      = stokes { viscosity = 1 + x, body_force = {y ^ 2, sin(x)} },
  boundary = { fixed("boundary", 0) },
  exact    = { u = {y, 0}, p = x },
  report   = function(u, p)
    return { spin = integral(curl(u) * x * dx), p = probe(p, {0.4, 0.7}) }
  end,
}
