-- A square wave goes twice round a ring. Backward Euler smears it, Crank-Nicolson leaves ripples,
-- and forward Euler lets it grow.
local speed = param("speed", 1)

return problem {
  title    = "Advection of a square wave",
  mesh     = interval { cells = 1000 },
  pde      = advection { velocity = speed },
  boundary = { periodic("left", "right") },
  initial  = between(x, 0.1, 0.399),
  time     = { step = 1e-4, stop = 2, scheme = "backward_euler" },
  -- Within 0.15 of the wave's middle, however many times that has gone round.
  -- It jumps, so of the two errors only l2 means anything.
  exact    = between(cos(2 * pi * (x - 0.2495 - speed * t)), cos(2 * pi * 0.15), 2),
  report   = function(u) return { front = probe(u, {0.12}), mass = integral(u * dx) } end,
}
