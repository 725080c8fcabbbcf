-- Rigidly jointed Euler-Bernoulli members in a plane. The displacement and the rotation are P1
-- fields, which only carry the values at the joints: a member bends as the cubic through those.

local L, middle = cell_size, xi - 1 / 2

--- The direction to the left of a member.
---@return Expression
local function across()
  return vector { -tangent[2], tangent[1] }
end

---@param e Expression
---@return Expression
local function along(e)
  return grad(e) * tangent
end

--- The mean rotation of the two joints, less that of the chord between them.
---@param u Expression
---@param rotation Expression
---@return Expression
local function sway(u, rotation)
  return rotation - middle * L * dot(tangent, grad(rotation)) - dot(across(), along(u))
end

---@type fun(u: Expression, rotation: Expression): Expression
local function curvature(u, rotation)
  return dot(tangent, grad(rotation)) + 12 * middle * sway(u, rotation) / L
end

---@type fun(u: Expression, rotation: Expression): Expression
local function displacement(u, rotation)
  local turn = L * dot(tangent, grad(rotation))
  return u - L * xi * (1 - xi) * (turn / 2 + 2 * middle * sway(u, rotation)) * across()
end

---@type fun(u: Expression, rotation: Expression): Expression
local function slope(u, rotation)
  return rotation - 6 * xi * (1 - xi) * sway(u, rotation)
end

--- A component of the load at a member's middle, and its rise from end to end. The forces that
--- these cause in a member with clamped ends add to those of the cubic, and make them exact.
---@param c table
---@param direction Expression
---@return Expression, Expression
local function load_in(c, direction)
  local rise = L * dot(direction, along(c.load))
  return dot(direction, c.load) - middle * rise, rise
end

local hump = L ^ 2 * xi * (1 - xi)

---@type fun(c: table, u: Expression, rotation: Expression): Expression
local function loaded_displacement(c, u, rotation)
  local q, rise = load_in(c, across())
  local p, growth = load_in(c, tangent)
  return displacement(u, rotation)
    + hump ^ 2 * (q / 24 + rise * middle / 120) / (c.young * c.inertia) * across()
    + hump * (p / 2 + growth * middle / 6) / (c.young * c.area) * tangent
end

return equation {
  name = "frame",
  coefficients = {
    { "young", required = true },
    { "area", required = true },
    { "inertia", required = true },
    { "density", default = 1 },
    { "load", shape = "vector" },
  },
  ranks = { 1, 0 },
  displacement = true,
  hoop = false,
  least_dimension = 2,
  fields = function(element) return { vector("u", element), scalar("rotation", element) } end,
  residual = function(c, u, rotation, v, turn)
    if c.mesh.dimension > 1 or c.mesh.space_dimension ~= 2 or c.degree > 1 then
      error('frame needs line cells in a plane, as from mesh{ cell = "interval", ... }, and the '
        .. "element P1", 0)
    end
    local inertial = c.density * c.area * dt(dt(displacement(u, rotation)))
    return (c.young * c.area * dot(tangent, along(u)) * dot(tangent, along(v))
      + c.young * c.inertia * curvature(u, rotation) * curvature(v, turn)
      + dot(inertial - c.load, displacement(v, turn))) * dx
  end,
  joint = function(_, v, turn)
    local moved = displacement(v, turn)
    return { moved[1], moved[2], slope(v, turn) }
  end,
  inside = function(c, u, rotation)
    local moved, q, rise = loaded_displacement(c, u, rotation), load_in(c, across())
    local by_load = hump * (hump * rise / (120 * L) - L * middle * (q / 6 + rise * middle / 30))
    return { moved[1], moved[2], slope(u, rotation) + by_load / (c.young * c.inertia) }
  end,
  derived = {
    displacement = loaded_displacement,
    force = function(c, u)
      local p, growth = load_in(c, tangent)
      return c.young * c.area * dot(tangent, along(u))
        - L * (p * middle + growth * (12 * middle ^ 2 - 1) / 24)
    end,
    moment = function(c, u, rotation)
      local q, rise = load_in(c, across())
      return c.young * c.inertia * curvature(u, rotation)
        + L ^ 2 * (q * (12 * middle ^ 2 - 1) / 24 + rise * middle * (20 * middle ^ 2 - 3) / 120)
    end,
    shear = function(c, u, rotation)
      local q, rise = load_in(c, across())
      return 12 * c.young * c.inertia * sway(u, rotation) / L ^ 2
        + L * (q * middle + rise * (20 * middle ^ 2 - 1) / 40)
    end,
  },
  output = { "displacement", "force", "shear", "moment" },
}
