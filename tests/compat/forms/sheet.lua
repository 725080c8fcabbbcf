-- Constant coefficients on a grid, so that the solver has exact kernels.
local body = elasticity { young = 10, poisson = 0.3, body_force = {1, -x}, plane = "strain" }

return problem {
  mesh     = rectangle { cells = 2, cell = "quadrilateral" },
  element  = "S2",
  section  = 2,
  pde      = body,
  boundary = {
    fixed("left", {0, y / 10}), pressure("top", 1 + sin(x)), traction("right", { y = y }),
    point_load(point {0.7, 0.4}, {1, 2}),
  },
  exact    = {x * y, sin(x)},
  report   = function(u)
    return { inside = probe(u, {0.4, 0.7}), stress = probe(body.von_mises(u), {0.7, 0.3}),
             force = integral(body.stress(u) * normal * ds("left")) }
  end,
}
