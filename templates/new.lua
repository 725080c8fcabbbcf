-- A spec to start from: a heated plate, held at 20 on the left and cooled on the right.
--
--   femgen run THIS.lua                     solves it
--   femgen run THIS.lua --out result.html   draws it; .vtu is for ParaView, .csv for a spreadsheet
--   femgen run THIS.lua --set k=5 --cells 80x40

-- A parameter is set when the solver runs, without building it again.
local k, Q = param("k", 2), param("Q", 100)

local plate = heat { conductivity = k, source = Q }
-- Other equations: advection, wave, elasticity, beam, truss, frame, springs, pipes, stokes,
-- navier_stokes. Coefficients may depend on x, y, z and t, or be a function(u) of the solution.

return problem {
  title    = "Heated plate",

  -- Or interval{ cells = 10 }, box{ cells = 8 }, gmsh "part.geo", gmsh "part.msh".
  mesh     = rectangle { from = {0, 0}, to = {2, 1}, cells = {20, 10} },
  element  = "P2",

  -- Or any weak form: function(u, v) return (k * dot(grad(u), grad(v)) - Q * v) * dx end
  pde      = plate,

  -- Sides that are not named here are insulated. Also flux(place, g), point_load(place, value),
  -- periodic(place, place), and for solids traction(place, {tx, ty}) and pressure(place, p).
  boundary = {
    fixed("left", 20),
    convection("right", 10, 20),
  },

  -- To follow it in time, or to find its lowest modes:
  -- initial = 20, time = { step = 0.01, stop = 1, scheme = "bdf2" },
  -- modes = 4,

  report   = function(u)
    return {
      centre  = probe(u, {1, 0.5}),
      mean    = integral(u * dx) / integral(1 * dx),
      cooling = integral(dot(plate.flux(u), normal) * ds("right")),
    }
  end,
}
