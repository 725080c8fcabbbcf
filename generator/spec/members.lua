-- What loads do between the ends of a member. A beam's or a bar's values at the nodes are exact,
-- and between them a cell has the shape that it would have under no load. The exact shape is that
-- plus the one that the loads give to the same member with clamped ends, which is integrated here.
local native, need = ...
local core, places, tensor = need "core", need "places", need "tensor"
local state = core.state

local members = {}

local S, XI, LENGTH = native.atom("dummy", 0, "s"), native.atom("xi"), native.atom("cell_size")

-- As shares of a member's length: how far from it a point still lies on it, which is what the
-- search for a point allows; and how near two points along it are one.
local BESIDE, SAME = 1e-4, 1e-9

-- Each is some hundred operations in every derived quantity.
local MOST_POINT_LOADS = 64

---@return Tensor
local function direction()
  return state.dimension == 1 and tensor.of({ 1 }, "a tangent") or core.computed.tangent()
end

---@param e Scalar
---@return Scalar
local function along(e)
  local t = direction()
  return native.sum(tensor.build(#t, function(axis) return t[axis] * native.along(e, axis) end))
end

--- An expression's value at the share S of the same straight cell.
---@param e Scalar
---@return Scalar
local function elsewhere(e)
  local step, unknowns = (S - XI) * LENGTH, native.atoms(e, "unknown")
  e = native.substitute(e, XI, S)
  for _, found in ipairs(native.atoms(e, "x")) do
    e = native.substitute(e, found.atom, found.atom + step * direction()[found.index + 1])
  end
  -- The fields are polynomials. They go in two rounds, since each series holds other derivatives.
  for i, jet in ipairs(unknowns) do
    e = native.substitute(e, jet.atom, native.atom("measured", -i))
  end
  for i, jet in ipairs(unknowns) do
    local series, derivative, power = jet.atom, jet.atom, 1
    for k = 1, state.field_of[jet.component].degree - jet.order do
      derivative, power = along(derivative), power * step / k
      series = series + derivative * power
    end
    e = native.substitute(e, native.atom("measured", -i), series)
  end
  return e
end

--- Where a point lies along the member, as a share of it, and whether it lies inside at all.
---@param at Scalar[]
---@return Scalar, Scalar
local function locate(at)
  local t = direction()
  local gap = tensor.build(#t, function(axis) return at[axis] - native.atom("x", axis - 1) end)
  local ahead = tensor.dot(gap, t)
  local aside, share = gap - ahead * t, XI + ahead / LENGTH
  return share, native.call("less", SAME, share) * native.call("less", share, 1 - SAME)
    * native.call("less", tensor.dot(aside, aside), (BESIDE * LENGTH) ^ 2)
end

---@class Loading
---@field load Scalar on a unit of length
---@field points { at: Scalar[], force: Scalar, moment: Scalar }[]

--- The loading integrated k + 1 times from the member's start, up to xi or to its end. Under a
--- point load, what jumps there gets the mean of its two values.
---@param loading Loading
---@param k integer
---@param whole boolean?
---@return Scalar
local function summed(loading, k, whole)
  local upper = whole and 1 or XI
  local function arm(power)
    return power < 0 and 0 or (LENGTH * (upper - S)) ^ power / math.max(1, power * (power - 1))
  end
  local terms = { LENGTH * native.call("integral", arm(k) * elsewhere(loading.load), 0, upper) }
  for _, point in ipairs(loading.points) do
    local share, inside = locate(point.at)
    local value = elsewhere(point.force) * arm(k) - elsewhere(point.moment) * arm(k - 1)
    local passed = whole and 1
      or (native.call("less", share - SAME, XI) + native.call("less", share + SAME, XI)) / 2
    terms[#terms + 1] = native.call("when", inside, passed * native.substitute(value, S, share))
  end
  return native.sum(terms)
end

---@param power integer
---@param order integer of its derivative along the member
---@return Scalar
local function power_of_xi(power, order)
  local e = XI ^ power
  for _ = 1, order do e = native.diff(e, XI) / LENGTH end
  return e
end

--- The loads between the nodes, as an equation's functions get them in `c.span`.
---@class Span
---@field loaded boolean else it adds nothing, as to a mode or a known solution
---@field points PointLoad[]
local Span = {}
Span.__index = Span

---@class PointLoad
---@field at Scalar[]
---@field values Scalar[] for the field's components, and then its slope or rotation
---@field field Field
---@field origin string

---@param span Span
---@param load Scalar
---@param weights Tensor of a point load's components in its force
---@param turns boolean? whether its moment counts
---@return Loading
local function loading_of(span, load, weights, turns)
  local loading = { load = native.exact(span.loaded and load or 0), points = {} }
  for i, point in ipairs(span.points) do
    local force = tensor.build(#weights, function(k) return weights[k] * (point.values[k] or 0) end)
    loading.points[i] = { at = point.at, force = native.sum(force) / state.section,
      moment = (turns and point.values[#weights + 1] or 0) / state.section }
  end
  return loading
end

---@class Member
---@field stiffness Scalar EI or EA
---@field strain Scalar the cell's own curvature or strain
---@field load Scalar on a unit of length
---@field across Tensor? the direction of a deflection, in a plane

--- The cell's own moment or force, or with a positive `times` what it lacks, integrated so often
--- from the member's start; with -1, its slope. Where the stiffness varies, only the nearest
--- polynomial of the strain's degree is in equilibrium with the nodes.
---@param span Span
---@param member Member
---@param degree integer 0 or 1
---@param times integer
---@return Scalar
local function carried(span, member, degree, times)
  local stiffness, e = member.stiffness, member.stiffness * member.strain
  if not span.loaded or native.has(stiffness, "unknown")
    or not (native.has(stiffness, "x") or native.has(stiffness, "xi")) then
    return times > 0 and native.exact(0) or times == 0 and e or along(e)
  end
  e = elsewhere(e)
  local mean = native.call("integral", e, 0, 1)
  local rise = 12 * degree * native.call("integral", e * (S - 1 / 2), 0, 1)
  if times <= 0 then return times == 0 and mean + rise * (XI - 1 / 2) or rise / LENGTH end
  local function so_far(f) return native.call("integral", (XI - S) ^ (times - 1) * f, 0, XI) end
  return LENGTH ^ times * (mean * so_far(1) + rise * so_far(S - 1 / 2) - so_far(e))
end

--- By its order: what adds to the cell's deflection, and to its slope; the moment; the shear.
---@param order integer
---@param member Member
---@return Scalar
function Span:bent(order, member)
  local loading = loading_of(self, member.load, member.across or { 1 }, true)
  local sag, turn = summed(loading, 3, true), LENGTH * summed(loading, 2, true)
  local sum = summed(loading, 3 - order) + (turn - 3 * sag) * power_of_xi(2, order)
    + (2 * sag - turn) * power_of_xi(3, order) + carried(self, member, 1, 2 - order)
  return order < 2 and sum / member.stiffness or sum
end

--- By its order: what adds to the displacement along the member; the force.
---@param order integer
---@param member Member
---@return Scalar
function Span:stretched(order, member)
  local loading = loading_of(self, member.load, direction())
  local sum = summed(loading, 1, true) * power_of_xi(1, order) - summed(loading, 1 - order)
    + carried(self, member, 0, 1 - order)
  return order < 1 and sum / member.stiffness or sum
end

--- The load across a beam by all terms of the equation but its bending: its own, its inertia, a
--- foundation's, an axial force's.
---@return Scalar
function Span:net_load()
  local residual = self.loaded and state.over_cells
  if not residual then return native.exact(0) end
  for _, jet in ipairs(state.transient and {} or native.atoms(residual, "unknown")) do
    if jet.rate > 0 then residual = native.substitute(residual, jet.atom, 0) end
  end
  local test = self.field.test
  return along(native.diff(residual, native.along(test, 1))) - native.diff(residual, test)
end

--- The point loads that act on a field, unless there are too many to write out.
---@param field Field
---@return PointLoad[]
local function point_loads(field)
  local points, inside = {}, {}
  for _, point in ipairs(state.point_loads or {}) do
    if point.field == field then points[#points + 1] = point end
  end
  if #points <= MOST_POINT_LOADS then return points end
  for i, point in ipairs(points) do inside[i] = select(2, locate(point.at)) end
  local count = native.sum(inside)
  places.add_check { holds = 0.5 - count, shown = count, warning = true, origin = points[1].origin,
    message = ("among more than %d point loads, those inside a member are left out of its "
      .. "deflection and forces; put a node under each"):format(MOST_POINT_LOADS) }
  return {}
end

---@param field Field? whose unknown the equation was given, if it was
---@return Span
function members.span(field)
  local loaded = field ~= nil and not state.modal and (not field.slopes or field.degree == 3)
  local points = loaded and point_loads(field) or {}
  return setmetatable({ loaded = loaded, field = field, points = points }, Span)
end

return members
