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

--- The load less the inertia, on a unit of length.
---@type fun(c: table, u: Expression, rotation: Expression): Expression
local function net_load(c, u, rotation)
  if not c.transient then return c.load end
  return c.load - c.density * c.area * dt(dt(displacement(u, rotation)))
end

---@type fun(order: integer, c: table, u: Expression, rotation: Expression): Expression
local function bent(order, c, u, rotation)
  return c.span:bent(order, { stiffness = c.young * c.inertia, strain = curvature(u, rotation),
    load = dot(across(), net_load(c, u, rotation)), across = across() })
end

---@type fun(order: integer, c: table, u: Expression, rotation: Expression): Expression
local function stretched(order, c, u, rotation)
  return c.span:stretched(order, { stiffness = c.young * c.area, strain = dot(tangent, along(u)),
    load = dot(tangent, net_load(c, u, rotation)) })
end

---@type fun(c: table, u: Expression, rotation: Expression): Expression
local function loaded_displacement(c, u, rotation)
  return displacement(u, rotation) + bent(0, c, u, rotation) * across()
    + stretched(0, c, u, rotation) * tangent
end

return equation {
  name = "frame",
  coefficients = {
    { "young", required = true, positive = true },
    { "area", required = true, positive = true },
    { "inertia", required = true, positive = true },
    { "density", default = 1, positive = true },
    { "load", shape = "vector" },
  },
  ranks = { 1, 0 },
  displacement = true,
  member = true,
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
    local moved = loaded_displacement(c, u, rotation)
    return { moved[1], moved[2], slope(u, rotation) + bent(1, c, u, rotation) }
  end,
  derived = {
    displacement = loaded_displacement,
    force = function(...) return stretched(1, ...) end,
    moment = function(...) return bent(2, ...) end,
    shear = function(...) return bent(3, ...) end,
  },
  output = { "displacement", "force", "shear", "moment" },
}
