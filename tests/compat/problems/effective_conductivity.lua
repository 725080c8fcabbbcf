-- The conductivity of a composite, from one periodic cell. The temperatures x + wx and y + wy have
-- unit mean gradients, and their mean fluxes are the columns of the effective tensor.
local k = by_region { matrix = param("matrix", 1), inclusion = param("inclusion", 10) }

return problem {
  title    = "Effective conductivity of a fibre composite",
  mesh     = gmsh "inclusion.geo",
  fields   = { scalar("wx", "P2"), scalar("wy", "P2") },
  pde      = function(wx, wy, vx, vy)
    return k * (dot(grad(x + wx), grad(vx)) + dot(grad(y + wy), grad(vy))) * dx
  end,
  boundary = {
    periodic("left", "right"), periodic("bottom", "top"),
    fixed(point {0, 0}, 0, "wx"), fixed(point {0, 0}, 0, "wy"),
  },
  report   = function(wx, wy)
    local function mean(e) return integral(e * dx) / integral(1 * dx) end
    local along_x, along_y = mean(k * grad(x + wx)), mean(k * grad(y + wy))
    return { k_xx = along_x[1], k_xy = along_y[1], k_yy = along_y[2] }
  end,
}
