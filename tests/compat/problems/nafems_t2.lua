-- NAFEMS T2: a bar, held at 1000 K, whose far end radiates to a room at 300 K. The end is at 927 K.
local emissivity, boltzmann = param("emissivity", 0.98), 5.67e-8

return problem {
  title    = "NAFEMS T2: conduction with radiation",
  mesh     = interval { to = 0.1, cells = 10 },
  pde      = function(T, v)
    return 55.6 * dot(grad(T), grad(v)) * dx
      + emissivity * boltzmann * (T ^ 4 - 300 ^ 4) * v * ds("right")
  end,
  boundary = { fixed("left", 1000) },
  report   = function(T) return { temperature = probe(T, {0.1}) } end,
}
