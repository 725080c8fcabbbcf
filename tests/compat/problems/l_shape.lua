-- Laplace's equation at a re-entrant corner, where the gradient is infinite. Adaptive refinement
-- regains the orders of a smooth problem; `--converge 5` shows what uniform refinement gives.
local angle = atan2(-x - y, y - x) + 3 * pi / 4 -- from 0 to 3 pi / 2, cut in the missing quarter
local corner = (x ^ 2 + y ^ 2) ^ (1 / 3) * sin(2 * angle / 3)

return problem {
  title    = "L-shaped domain, refined adaptively",
  mesh     = mesh {
    cell  = "triangle",
    nodes = { {0, 0}, {1, 0}, {1, 1}, {0, 1}, {-1, 1}, {-1, 0}, {-1, -1}, {0, -1} },
    cells = { {1, 2, 3}, {1, 3, 4}, {1, 4, 5}, {1, 5, 6}, {1, 6, 7}, {1, 7, 8} },
  },
  element  = "P2",
  pde      = heat {},
  boundary = { fixed("boundary", corner) },
  exact    = corner,
  adapt    = { tolerance = 1e-4, max_unknowns = 100000 },
  report   = function(u) return { energy = integral(dot(grad(u), grad(u)) * dx) } end,
}
