-- rho d2u/dt2 - div(stress) = f, for small strains of an isotropic solid

---@param u Expression
---@return Expression
local function strain(u)
  return sym(grad(u))
end

--- Whether it is free of stress across its thickness: a sheet, or a disc on an interval of radii.
---@param c table
---@return boolean
local function is_thin(c)
  return c.plane == "stress" and c.mesh.dimension == (c.axisymmetric and 1 or 2)
end

--- Lame's first parameter, for the strains that the mesh has.
---@param c table
---@return Expression
local function lambda(c)
  local E, nu = c.young, c.poisson
  if is_thin(c) then return E * nu / (1 - nu ^ 2) end
  return E * nu / ((1 + nu) * (1 - 2 * nu))
end

---@param c table
---@param u Expression
---@return Expression
local function stress(c, u)
  if c.mesh.dimension == 1 and not c.axisymmetric then return c.young * strain(u) end
  local loaded = identity
  if c.axisymmetric and is_thin(c) then loaded = { { 1, 0, 0 }, { 0, 0, 0 }, { 0, 0, 1 } } end
  return c.young / (1 + c.poisson) * strain(u) + lambda(c) * div(u) * loaded
end

--- In plane strain, with the stress that keeps the thickness as it is.
---@param c table
---@param u Expression
---@return Expression
local function whole_stress(c, u)
  local s = stress(c, u)
  if #s ~= 2 or is_thin(c) then return s end
  return vector { { s[1][1], s[1][2], 0 }, { s[2][1], s[2][2], 0 }, { 0, 0, lambda(c) * div(u) } }
end

---@param c table
---@param u Expression
---@return Expression
local function von_mises(c, u)
  local s = whole_stress(c, u)
  if #s == 1 then return abs(s[1][1]) end
  local xx, yy, zz, shear = s[1][1], s[2][2], 0, s[1][2] ^ 2
  if #s == 3 then zz, shear = s[3][3], shear + s[1][3] ^ 2 + s[2][3] ^ 2 end
  return sqrt(((xx - yy) ^ 2 + (yy - zz) ^ 2 + (zz - xx) ^ 2) / 2 + 3 * shear)
end

return equation {
  name = "elasticity",
  coefficients = {
    { "young", required = true, positive = true },
    { "poisson" },
    { "density", default = 1, positive = true },
    { "body_force", shape = "vector" },
    { "plane", choices = { "stress", "strain" } },
  },
  ranks = { 1 },
  displacement = true,
  hoop = true,
  residual = function(c, u, v)
    if c.mesh.dimension < c.mesh.space_dimension then
      error("elasticity is for solids; for members in space use truss{} or frame{}", 0)
    end
    check { holds = (1 + c.poisson) * (1 - 2 * c.poisson), shown = c.poisson,
      message = "the Poisson ratio, poisson, is {}; it must lie above -1 and below 1/2",
      origin = c.origin "poisson" }
    if c.degree == 1 and c.mesh.dimension > 1 and not is_thin(c) then
      check { holds = 1 - less(0.485, c.poisson), shown = c.poisson, warning = true,
        origin = c.origin "poisson", message = "at a Poisson ratio of {}, elements of degree 1 "
          .. 'lock, and the body comes out far too stiff; use element = "P2"' }
    end
    if c.axisymmetric and c.mesh.dimension == 2 and c.given.plane == "stress" then
      check { holds = 0, warning = true, origin = c.origin "plane",
        message = 'plane = "stress" has no effect: an axisymmetric body is a solid' }
    end
    return (inner(stress(c, u), strain(v)) + dot(c.density * dt(dt(u)) - c.body_force, v)) * dx
  end,
  derived = {
    strain = function(_, u) return strain(u) end,
    stress = stress,
    von_mises = von_mises,
  },
  output = { "stress", "von_mises" },
  in_files = { stress = whole_stress },
}
