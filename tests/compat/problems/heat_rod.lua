-- A rod of area A, held at 0 on the left, that loses the flux q on the right.
-- Linear elements are exact at the nodes.
local lambda, Q = param("lambda", 1), param("Q", 1)
local A, L, q = param("A", 1), param("L", 1), param("q", 0)

return problem {
  title    = "Heated rod, linear elements",
  mesh     = interval { to = L, cells = 4 },
  section  = A,
  pde      = heat { conductivity = lambda, source = Q },
  boundary = { fixed("left", 0), flux("right", -q) },
  exact    = Q / lambda * x * (L - x / 2) - q * x / lambda,
  report   = function(u) return { tip = probe(u, {L}) } end,
}
