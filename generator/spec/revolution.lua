-- Bodies of revolution: x is the radius, y the axis, and the hoop direction is third. A vector has
-- the mesh's components, which stand for three with zeros after them. A matrix is 3 by 3.
local native, need = ...
local core, places, tensor = need "core", need "places", need "tensor"
local fail, state = core.fail, core.state
local build, rank = tensor.build, tensor.rank

local revolution = {}

local RADIUS, TURN = native.atom("x", 0), 2 * native.atom("pi")
local HOOP = 3

--- e / r. On the axis a field's radial part vanishes, and the quotient is its slope. Only probes
--- and nodes lie there: a rule's points never do.
---@param e Scalar
---@return Scalar
local function over_radius(e)
  if state.in_residual or native.has(e, "test") or not native.has(e, "unknown") then
    return e / RADIUS
  end
  local off_axis = native.call("less", 1e-9 * native.atom("cell_size"), RADIUS)
  return native.call("when", off_axis, e / RADIUS)
    + native.call("when", 1 - off_axis, native.along(e, 1))
end

--- The change of a tensor with the angle. Its components stay, while the radial direction turns to
--- the hoop's, and that to minus the radial one.
---@param a Tensor with 3 items at each level
---@return Tensor
local function turned(a)
  if rank(a) == 0 then return native.exact(0) end
  local gains = { -a[HOOP], 0, a[1] }
  return build(3, function(i) return turned(a[i]) + gains[i] end)
end

--- A gradient in the mesh's axes, with the derivative along the hoop added.
---@param a Tensor
---@param step fun(e: Scalar, axis: integer): Scalar
---@return Tensor? nil for a scalar, and for a list that is no tensor in space
function revolution.gradient(a, step)
  a = rank(a) > 0 and tensor.widened(a)
  if not a then return nil end
  local function with_slopes(item, turn)
    if rank(item) > 0 then return build(3, function(i) return with_slopes(item[i], turn[i]) end) end
    return build(3, function(axis)
      if axis == HOOP then return over_radius(turn) end
      return axis <= state.dimension and step(item, axis) or native.exact(0)
    end)
  end
  return with_slopes(a, turned(a))
end

--- What a hoop potential's curl gains along the axis.
---@param a Scalar
---@return Scalar
function revolution.curl_term(a)
  return state.axisymmetric and over_radius(a) or native.exact(0)
end

--- Refuses a mesh that cannot be turned about the axis.
---@param origin string
local function check_mesh(origin)
  if state.mesh.network or state.dimension == 3 then
    fail(origin, "axisymmetric needs a mesh in the plane of x, the radius, and y, the axis, or an "
      .. "interval of radii; this one is %s", state.mesh.network and "a network" or "3D")
  end
  places.add_check { holds = RADIUS, shown = RADIUS, at_vertices = true, origin = origin,
    message = "the radius, x, is {}: it cannot be negative; move the mesh to x >= 0" }
end

--- Whether a number is a whole or a half turn, as typed with pi or to three digits.
---@param number number?
---@return boolean
local function is_turn(number)
  return number ~= nil and math.min(math.abs(number / math.pi - 2) / 2,
    math.abs(number / math.pi - 1)) < 1e-3
end

--- Whether a section is the radius times an angle: a simple share of pi, or a turn in digits.
---@param section Scalar
---@return boolean
local function is_arc(section)
  local slope = native.along(section, 1)
  return native.equal(section, slope * RADIUS) and not tensor.is_zero(slope)
    and (select(2, native.constant(slope / TURN)) or is_turn((native.constant(slope))))
end

--- Whether it is the way round some other axis, or the area of a sphere.
---@param section Scalar
---@return boolean
local function is_about_another_centre(section)
  for axis = 1, state.dimension do
    local slope = native.constant(native.along(section, axis))
    if is_turn(slope and math.abs(slope)) then return true end
  end
  return state.dimension == 1 and native.equal(section, 2 * TURN * RADIUS ^ 2)
end

---@param integrand Scalar
---@param test Scalar
---@param unknown Scalar
---@return boolean
local function has_hoop_term(integrand, test, unknown)
  return native.has(native.diff(native.diff(integrand, test), unknown), "x")
end

--- Whether the form differentiates a vector field, and has nothing like u[1] * v[1] / x for it.
---@param form Form
---@return boolean
local function lacks_hoop_terms(form)
  local differentiates = false
  for _, term in ipairs(form) do
    local e = native.sum(tensor.flatten(term.integrand))
    for _, jet in ipairs(native.atoms(e, "test")) do
      local field = state.field_of[jet.component]
      if field.rank == 1 and has_hoop_term(e, field.test[1], field.unknown[1]) then return false end
      differentiates = differentiates or field.rank == 1 and jet.order > 0
    end
  end
  return differentiates
end

--- Sets state.axisymmetric, and state.ring, the factor of every measure. An equation that has hoop
--- terms gets them for a section of 2 pi x too, and the measures of reports then stay as they are.
---@param spec table
---@param at fun(key: string): string
---@param section Scalar
---@param declared table the named equation that is the pde, or an empty table
function revolution.settle(spec, at, section, declared)
  state.ring = native.exact(1)
  if spec.axisymmetric then
    check_mesh(at "axisymmetric")
    if is_arc(section) then
      fail(at "section", "axisymmetric multiplies every measure by 2*pi*x already; remove section")
    end
    state.axisymmetric, state.ring = true, TURN * RADIUS
  elseif declared.hoop and state.dimension == 2 and is_arc(section) then
    state.axisymmetric = true
    places.warn(at "section", "this section makes a body of revolution, so " .. declared.name
      .. " was given its hoop terms; write axisymmetric = true in its place, which also puts "
      .. "2*pi*x into the integrals of reports")
  end
end

--- Warns of a body of revolution that is left without its hoop terms.
---@param form Form
---@param section Scalar
---@param origin string of the section
function revolution.check_form(form, section, origin)
  if state.axisymmetric or state.mesh.dimension < state.dimension then return end
  if (is_arc(section) or is_about_another_centre(section)) and lacks_hoop_terms(form) then
    places.warn(origin, "this section looks like a body of revolution, but it is taken as a "
      .. "thickness: the equation has no hoop terms. For those, write axisymmetric = true in its "
      .. "place, with x the radius and y the axis")
  end
end

--- The axis is no side of the body. A line has no area to load, and cannot hold a value, unless a
--- hoop term makes that value 0 anyway.
---@param spec table
---@param conditions Conditions
function revolution.check_axis(spec, conditions)
  if not spec.axisymmetric or spec.exact ~= nil then return end
  local function doubt(place, origin, message)
    places.add_check { holds = RADIUS - 1e-9 * native.atom("cell_size"), shown = RADIUS,
      where = places.ON_SIDES, place = place, warning = true, origin = origin, message = message }
  end
  for _, fixed in ipairs(conditions.fixed) do
    for _, jet in ipairs(fixed.jets) do
      local own = native.atoms(jet, "unknown")[1].component
      if not has_hoop_term(state.over_cells, native.jet("test", own), jet) then
        doubt(fixed.place, fixed.origin, "this holds a value on the axis, x = 0, which is inside "
          .. "the body, so the answer depends on the mesh; fix only a radial component there")
      end
    end
  end
  for _, form in ipairs(conditions.natural) do
    if form[1].place[1].label ~= "boundary" then
      doubt(places.use(form[1].place, "boundary"), form[1].origin,
        "the axis, x = 0, has no area, so this has no effect there")
    end
  end
end

return revolution
