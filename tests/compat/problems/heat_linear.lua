-- -u'' = 1 with u'(0) = 0.2 and u(1) = 1, on two linear cells: small enough to check by hand.
return problem {
  title    = "Heat conduction, linear elements",
  mesh     = interval { cells = 2 },
  element  = "P1",
  pde      = heat { source = 1 },
  boundary = { flux("left", -0.2), fixed("right", 1) },
  exact    = 1.3 + 0.2 * x - x ^ 2 / 2,
  report   = function(u)
    return { energy = integral((dot(grad(u), grad(u)) / 2 - u) * dx) + 0.2 * probe(u, {0}) }
  end,
}
