-- (k u')' + alpha u + Q = 0
local k, alpha, Q = param("k", 1), param("alpha", 1), param("Q", 1)

return problem {
  mesh     = interval { cells = 2 },
  pde      = heat { conductivity = k, reaction = -alpha, source = Q },
  boundary = { fixed("boundary", 0) },
}
