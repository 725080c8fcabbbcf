-- A bump on a taut string splits, comes back upside down from both ends, and is whole again at
-- t = 2 / speed. Newmark's scheme keeps its energy, whatever the step.
local taut = wave { speed = param("speed", 1) }

return problem {
  title    = "A wave on a string",
  mesh     = interval { cells = 100 },
  element  = "P2",
  pde      = taut,
  boundary = { fixed("boundary", 0) },
  initial  = exp(-((x - 0.4) / 0.06) ^ 2),
  time     = { step = 1e-3, stop = 2 },
  report   = function(u)
    return { crest = probe(u, {0.4}), energy = integral(taut.energy(u) * dx) }
  end,
}
