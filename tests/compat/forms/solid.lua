local body = elasticity { young = 10, poisson = 0.3, body_force = {1, 0, -x} }

return problem {
  mesh     = box { cells = 2 },
  pde      = body,
  boundary = {
    fixed("left", 0), pressure("top", 1 + sin(x)), traction("right", { y = z }),
    point_load(point {0.7, 0.4, 0.35}, {1, 2, 3}),
  },
  exact    = {x * y, sin(x), z},
  report   = function(u)
    return { inside = probe(u, {0.4, 0.7, 0.6}), mises = integral(body.von_mises(u) * dx),
             force = integral(body.stress(u) * normal * ds("left")) }
  end,
}
