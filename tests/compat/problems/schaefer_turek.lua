-- Schaefer and Turek's case 2D-1: steady flow past a disc at a Reynolds number of 20.
-- The reaction on the disc is the force that holds the fluid back. Times -500 it gives the drag and
-- lift coefficients, 5.5795 and 0.01062, with more digits than the integral of the stress has.
local peak = param("peak", 0.3)
local flow = navier_stokes { viscosity = param("viscosity", 0.001) }

return problem {
  title    = "Flow past a disc in a channel",
  mesh     = gmsh "schaefer_turek.geo",
  pde      = flow,
  boundary = {
    fixed("inlet", { 4 * peak * y * (0.41 - y) / 0.41 ^ 2, 0 }),
    fixed("walls", 0),
    fixed("disc", 0),
  },
  report   = function(u, p)
    local force = -(flow.stress(u, p) * normal)
    local coefficient = 2 / ((2 * peak / 3) ^ 2 * 0.1)
    return {
      drag = coefficient * integral(force[1] * ds("disc")),
      lift = coefficient * integral(force[2] * ds("disc")),
      pressure_drop = probe(p, {0.15, 0.2}) - probe(p, {0.25, 0.2}),
    }
  end,
}
