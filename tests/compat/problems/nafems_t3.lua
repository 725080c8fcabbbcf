-- NAFEMS T3: a steel bar whose one end follows a sine. After 32 s it has 36.6 degrees at 0.08 m.
return problem {
  title    = "NAFEMS T3: transient conduction",
  mesh     = interval { to = 0.1, cells = 40 },
  element  = "P2",
  pde      = heat { conductivity = 35, capacity = 7200 * 440.5 },
  boundary = { fixed("left", 0), fixed("right", 100 * sin(pi * t / 40)) },
  time     = { step = 0.05, stop = 32, scheme = "crank_nicolson" },
  report   = function(u) return { temperature = probe(u, {0.08}) } end,
}
