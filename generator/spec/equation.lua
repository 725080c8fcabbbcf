-- Named equations. equation{...} turns a declaration into a word such as `heat`; calling that with
-- coefficients gives a value that serves as `pde`, and may be called as one.
local native, need = ...
local core, fields, places = need "core", need "fields", need "places"
local scope, tensor = need "scope", need "tensor"
local fail, show, state = core.fail, core.show, core.state

--- Problem.coefficients and Problem.derived, and the declaration behind each equation's value.
local equation = { coefficients = {}, derived = {},
  declarations = setmetatable({}, { __mode = "k" }) }

--- Adds a tensor to a NamedList, under a name that is not yet there.
---@param list table[]
---@param name string
---@param value Tensor
---@param origin string
function equation.add_named(list, name, value, origin)
  local taken, unique, copy = {}, name, 1
  for _, entry in ipairs(list) do taken[entry.name] = true end
  while taken[unique] do
    copy = copy + 1
    unique = name .. "_" .. copy
  end
  list[#list + 1] = { name = unique, origin = origin, rank = tensor.rank(value),
    values = tensor.flatten(value) }
end

--- Keeps a coefficient's name for messages, unless it is a plain number.
---@param name string
---@param value Tensor
---@param origin string
function equation.note_coefficient(name, value, origin)
  for _, e in ipairs(tensor.flatten(value)) do
    if not native.constant(e) then
      return equation.add_named(equation.coefficients, name, value, origin)
    end
  end
end

local READERS = { scalar = tensor.scalar, vector = tensor.vector }

READERS["scalar or matrix"] = function(value, what, origin)
  local a, size = tensor.unwrap(tensor.of(value, what, origin)), state.dimension
  local fits = tensor.rank(a) == 2 and (#a == size and #a[1] == size or tensor.widened(a))
  if tensor.rank(a) ~= 0 and not fits then
    fail(origin, "%s must be a scalar or a %d by %d matrix, not %s", what, size, size, show(a))
  end
  return a
end

--- What an equation's functions get as their first argument.
---@param declared table
---@param given table the user's coefficients
---@param at fun(key: string): string
---@param unknowns Tensor[]
---@return table
local function coefficients_of(declared, given, at, unknowns)
  -- A derived quantity may be asked for before there is a mesh, to manufacture a source.
  local mesh = state.mesh or { dimension = core.dimension(), space_dimension = core.dimension() }
  local field = fields.of_unknown(unknowns[1]) or state.fields and state.fields[1] or { degree = 1 }
  local c = { origin = at, mesh = mesh, transient = state.transient, degree = field.degree,
    axisymmetric = state.axisymmetric, given = given }
  if declared.member then c.span = need("members").span(fields.of_unknown(unknowns[1])) end
  for _, entry in ipairs(declared.coefficients) do
    local name, value = entry[1], given[entry[1]]
    if entry.choices or entry.flag then
      c[name] = value or entry.choices and entry.choices[1] or false
    else
      if value == nil then value = entry.default or 0 end
      value = READERS[entry.shape or "scalar"](fields.evaluate(value, unknowns, at(name)), name,
        at(name))
      c[name] = scope.check(value, "cell", name, at(name))
    end
  end
  return c
end

--- Checks the unknowns, and any test functions after them, against the fields the equation needs.
---@param declared table
---@param what string
---@param rounds integer 1 for the unknowns, 2 with their test functions
---@return Tensor[]
local function arguments_of(declared, what, rounds, ...)
  if rounds > 1 and not state.fields then fail(nil, "%s can be called only inside pde", what) end
  local ranks, arguments = declared.ranks or { 0 }, table.pack(...)
  if arguments.n ~= rounds * #ranks then
    fail(nil, "%s takes %d argument%s, the unknowns%s, not %d", what, rounds * #ranks,
      rounds * #ranks > 1 and "s" or "", rounds > 1 and " and their test functions" or "",
      arguments.n)
  end
  for i = 1, arguments.n do
    local rank = ranks[(i - 1) % #ranks + 1]
    arguments[i] = tensor.of(arguments[i], "an argument of " .. what)
    if rank == 1 and core.dimension() == 1 then arguments[i] = tensor.vector(arguments[i], what) end
    if tensor.rank(arguments[i]) ~= rank then
      fail(nil, 'ranks do not match: %s needs a %s here, not %s; see `fields = { %s("u") }`', what,
        rank == 0 and "scalar" or "vector", show(arguments[i]), rank == 0 and "scalar" or "vector")
    end
  end
  return arguments
end

--- A formula in the position alone is left untried, since that would cost a pass over the cells.
---@param name string
---@param value Tensor a scalar or a matrix
---@param origin string
local function doubt_sign(name, value, origin)
  for i = 1, tensor.rank(value) == 0 and 1 or #value do
    local e = tensor.rank(value) == 0 and value or value[i][i]
    if native.has(e, "unknown") or not native.has(e, "x") then
      places.add_check { holds = 1 - native.call("less", e, 0), shown = e, warning = true,
        origin = origin, message = name .. " is {}, below 0, which no material has" }
    end
  end
end

local applied = {}

---@return Form
local function apply(declared, given, at, ...)
  local arguments = arguments_of(declared, declared.name, 2, ...)
  local unknowns = table.move(arguments, 1, arguments.n // 2, 1, {})
  local c = coefficients_of(declared, given, at, unknowns)
  if state.axisymmetric and declared.member then
    fail(at(0), "%s is for straight members, and cannot be axisymmetric", declared.name)
  end
  local form = declared.residual(c, table.unpack(arguments))
  if not state.in_residual then return form end

  for _, entry in ipairs(declared.coefficients) do
    if not (entry.choices or entry.flag) then
      equation.note_coefficient(entry[1], c[entry[1]], at(entry[1]))
    end
    if entry.positive then doubt_sign(entry[1], c[entry[1]], at(entry[1])) end
  end
  applied[#applied + 1] = { declared = declared, c = c, unknowns = unknowns, origin = at(0),
    form = form }
  local first = fields.of_unknown(unknowns[1])
  if first then first.displacement = first.displacement or declared.displacement or false end
  if declared.joint then
    local tests = declared.joint(c, table.unpack(arguments, #unknowns + 1))
    state.joint = { field = first, tests = tensor.flatten(tensor.of(tests, "a joint")) }
  end
  return form
end

--- Whether the integrals over cells load an equation's first field by more than its own form.
---@param own table one of `applied`
---@return boolean
local function has_other_terms(own)
  local field, rest = fields.of_unknown(own.unknowns[1]), state.over_cells
  for _, term in ipairs(own.form) do rest = rest - need("stored").unmarked(term.integrand) end
  for _, jet in ipairs(#applied == 1 and native.atoms(rest, "test") or {}) do
    if state.field_of[jet.component] == field and not tensor.is_zero(native.diff(rest, jet.atom))
    then
      return true
    end
  end
  return false
end

--- Once the loads are known: what the equations of the pde put into result files, and state.inside.
function equation.derive()
  for _, own in ipairs(applied) do
    local declared, c, unknowns = own.declared, own.c, own.unknowns
    if c.span then c.span = need("members").span(fields.of_unknown(unknowns[1])) end
    if declared.joint and has_other_terms(own) then
      places.warn(own.origin, "terms that are added to " .. declared.name .. " act on the straight "
        .. "lines between its joints, and its forces leave them out; give loads as `load`, or "
        .. "divide each member into many cells")
    end
    for _, name in ipairs(declared.output or {}) do
      local quantity = (declared.in_files or {})[name] or declared.derived[name]
      equation.add_named(equation.derived, name, quantity(c, table.unpack(unknowns)), own.origin)
    end
    if declared.inside then
      state.inside = tensor.flatten(tensor.of(declared.inside(c, table.unpack(unknowns)), "inside"))
    end
  end
end

---@param declared table
---@param t any
---@return table
local function instance(declared, t)
  local names, given = {}, {}
  for i, entry in ipairs(declared.coefficients) do names[i] = entry[1] end
  if t == nil then t = {} end
  local at = core.options(t, declared.name, names)
  for _, entry in ipairs(declared.coefficients) do
    local name = entry[1]
    given[name] = t[name]
    if entry.choices then core.choice(t[name], name, entry.choices, at(name)) end
    if entry.flag then core.flag(t[name], name, at(name)) end
    if entry.required and t[name] == nil then fail(nil, "%s needs '%s'", declared.name, name) end
  end

  local class, derived = core.class("equation"), declared.derived or {}
  class.__call = native.framed(function(_, ...) return apply(declared, given, at, ...) end)
  function class.__index(_, name)
    if not derived[name] then
      core.unknown(nil, "quantity of " .. declared.name, name, core.sorted_keys(derived))
    end
    return native.framed(function(first, ...)
      if core.kind(first) == "equation" then fail(nil, "write .%s(u), with a dot", name) end
      local unknowns = arguments_of(declared, name, 1, first, ...)
      return derived[name](coefficients_of(declared, given, at, unknowns), table.unpack(unknowns))
    end)
  end
  local value = setmetatable({}, class)
  equation.declarations[value] = declared
  return value
end

core.define("equation", function(declared)
  local at = core.options(declared, "equation", { "name", "coefficients", "residual", "ranks",
    "element", "fields", "derived", "output", "displacement", "joint", "inside",
    "least_dimension", "hoop", "member", "in_files" })
  core.text(declared.name, "name", at "name")
  for i = 1, core.list(declared.coefficients, "coefficients", at "coefficients") do
    local entry = declared.coefficients[i]
    local origin = core.origin(declared.coefficients, i, at "coefficients")
    core.options(entry, "coefficient", { "shape", "default", "required", "choices", "flag",
      "positive" }, 1, origin)
    core.text(entry[1], "a coefficient's name", origin)
    core.choice(entry.shape, "shape", { "scalar", "vector", "scalar or matrix" }, origin)
  end
  if type(declared.residual) ~= "function" then
    fail(at "residual", "residual must be a function")
  end
  for _, name in ipairs(declared.output or {}) do
    core.choice(name, "derived quantity", core.sorted_keys(declared.derived or {}), at "output")
  end
  return native.framed(function(t, ...)
    if state.fields and select("#", ...) > 0 then
      fail(nil, "give the coefficients first, as in %s{ ... }(u, v)", declared.name)
    end
    return instance(declared, t)
  end)
end)

core.define("check", function(t)
  local at = core.options(t, "check", { "holds", "message", "shown", "warning", "origin" })
  local function scalar(key, value)
    return scope.check(tensor.scalar(value, key, at(key)), "cell", key, at(key))
  end
  places.add_check { holds = scalar("holds", t.holds), shown = scalar("shown", t.shown or 0),
    message = core.text(t.message, "message", at "message"),
    warning = core.flag(t.warning, "warning", at "warning"),
    origin = t.origin and core.text(t.origin, "origin") or native.origin() }
end)

core.define("is_zero", function(value)
  for _, e in ipairs(tensor.flatten(tensor.of(value, "the argument of is_zero"))) do
    if not tensor.is_zero(e) then return false end
  end
  return true
end)

---@param e Scalar
---@return boolean
local function is_uniform(e)
  for _, kind in ipairs { "x", "xi", "data", "cell_size", "unknown" } do
    if native.has(e, kind) then return false end
  end
  return true
end

-- A parameter whose default makes the value uniform, as b = 0 does exp(b * y), is a switch.
core.define("varies", function(value)
  local e = tensor.scalar(value, "the argument of varies")
  local result = native.exact(is_uniform(e) and 0 or 1)
  for _, found in ipairs(native.atoms(e, "parameter")) do
    local default = need("functions").parameters[found.index + 1].value
    if is_uniform(native.substitute(e, found.atom, default)) then
      result = result * native.call("less", 0, native.call("abs", found.atom - default))
    end
  end
  return result
end)

return equation
