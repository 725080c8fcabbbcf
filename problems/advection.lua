-- A square wave goes twice round a ring. Backward Euler smears it, Crank-Nicolson leaves ripples,
-- and forward Euler lets it grow.
return problem {
  title    = "Advection of a square wave",
  mesh     = interval { cells = 1000 },
  pde      = advection { velocity = param("speed", 1) },
  boundary = { periodic("left", "right") },
  initial  = between(x, 0.1, 0.399),
  time     = { step = 1e-4, stop = 2, scheme = "backward_euler" },
  report   = function(u) return { front = probe(u, {0.12}), mass = integral(u * dx) } end,
}
