-- The plane-strain stiffness of a composite, from one periodic cell. Each field is the fluctuation
-- about one unit mean strain, and its mean stress is a column of the effective tensor.
local E = by_region { matrix = param("E_matrix", 3.5), inclusion = param("E_inclusion", 72) }
local nu = by_region { matrix = param("nu_matrix", 0.35), inclusion = param("nu_inclusion", 0.22) }
local body = elasticity { young = E, poisson = nu, plane = "strain" }
local stretch_x, stretch_y, shear = vector {x, 0}, vector {0, y}, vector {y / 2, x / 2}
local corner = point {0, 0}

return problem {
  title    = "Effective stiffness of a fibre composite",
  mesh     = gmsh "inclusion.geo",
  fields   = { vector("w1", "P2"), vector("w2", "P2"), vector("w3", "P2") },
  pde      = function(w1, w2, w3, v1, v2, v3)
    return (inner(body.stress(stretch_x + w1), grad(v1))
      + inner(body.stress(stretch_y + w2), grad(v2))
      + inner(body.stress(shear + w3), grad(v3))) * dx
  end,
  boundary = {
    periodic("left", "right"), periodic("bottom", "top"),
    fixed(corner, 0, "w1"), fixed(corner, 0, "w2"), fixed(corner, 0, "w3"),
  },
  report   = function(w1, w2, w3)
    local function column(u)
      local s = integral(body.stress(u) * dx) / integral(1 * dx)
      return { s[1][1], s[2][2], s[1][2] }
    end
    return { C1 = column(stretch_x + w1), C2 = column(stretch_y + w2), C3 = column(shear + w3) }
  end,
}
