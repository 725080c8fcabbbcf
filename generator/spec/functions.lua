-- Scalar words: position and time, parameters, the functions of mathematics, and tables.
local native, need = ...
local core, scope, tensor = need "core", need "scope", need "tensor"
local fail, show, words, state = core.fail, core.show, core.words, core.state

local functions = {}

local MAX_PARAMETERS = 10000

words.pi, words.t = native.atom("pi"), native.atom("time")
words.cell_size, words.xi = native.atom("cell_size"), native.atom("xi")
for axis, name in ipairs(core.AXES) do
  core.computed[name] = function()
    if not state.in_element_file then scope.check_axis(axis) end
    return native.atom("x", axis - 1)
  end
end

---@type { name: string, origin: string, value: Scalar, atom: Scalar }[]
functions.parameters = {}
local parameter_named = {}

core.define("param", function(name, default, ...)
  core.no_more('param("k", 1)', ...)
  core.name(name, "a parameter's name")
  if state.in_audit then return native.atom("symbol", 0, name) end
  local what = ("the default of '%s'"):format(name)
  if default == nil then fail(nil, 'a parameter needs a default, as in param("%s", 1)', name) end
  default = scope.check(tensor.scalar(default, what), "constant", what)
  local list, known = functions.parameters, parameter_named[name]
  if known and known.value ~= default then
    fail(nil, "the parameter '%s' has another default at %s", name, known.origin)
  end
  if known then return known.atom end
  if #list == MAX_PARAMETERS then fail(nil, "the limit is %d parameters", MAX_PARAMETERS) end
  local atom = native.atom("parameter", #list, name)
  list[#list + 1] = { name = name, origin = native.origin(), value = default, atom = atom }
  parameter_named[name] = list[#list]
  return atom
end)

--- An expression in parameters, at their defaults.
---@param e Scalar|number
---@return number
function functions.at_defaults(e)
  for _, found in ipairs(native.atoms(e, "parameter")) do
    e = native.substitute(e, found.atom, functions.parameters[found.index + 1].value)
  end
  return (native.constant(e))
end

---@return boolean
local function all_numbers(...)
  for i = 1, select("#", ...) do
    if type((select(i, ...))) ~= "number" then return false end
  end
  return select("#", ...) > 0
end

--- Defines a word, and lets the function of that name in `math` take expressions.
---@param name string
---@param body function
---@param exact_on_numbers boolean? whether Lua's own function loses nothing
local function define(name, body, exact_on_numbers)
  local plain = math[name]
  local function either(...)
    if plain and all_numbers(...) then return plain(...) end
    local result = body(...)
    local number = native.constant(result)
    return (not exact_on_numbers or math.type(number) == "integer") and number or result
  end
  core.define(name, exact_on_numbers and either or body)
  words.math[name] = native.framed(either)
end

---@param name string
---@param count integer
---@return function
local function call_of(name, count)
  return function(...)
    local operands = table.pack(...)
    if operands.n ~= count then
      fail(nil, "%s takes %d argument%s, not %d", name, count, count > 1 and "s" or "", operands.n)
    end
    for i = 1, count do operands[i] = tensor.scalar(operands[i], "the argument of " .. name) end
    return native.call(name, table.unpack(operands))
  end
end

for _, name in ipairs { "sqrt", "sin", "cos", "tan", "asin", "acos", "sinh", "cosh", "tanh", "exp",
  "erf", "sign" } do
  define(name, call_of(name, 1))
end
define("abs", call_of("abs", 1), true)
define("floor", call_of("floor", 1), true)
define("ceil", function(a) return -words.floor(-tensor.scalar(a, "the argument of ceil")) end, true)
define("atan2", call_of("atan2", 2))
define("atan", function(a, b) return b and words.atan2(a, b) or call_of("atan", 1)(a) end)
define("log", function(a, base)
  local log = call_of("log", 1)
  return base and log(a) / log(base) or log(a)
end)
words.math.pow = native.framed(function(base, power) return base ^ power end)
core.define("between", call_of("between", 3))
core.define("less", call_of("less", 2))

for _, name in ipairs { "min", "max" } do
  define(name, function(first, ...)
    local result = tensor.scalar(first, "the argument of " .. name)
    for i = 1, select("#", ...) do result = call_of(name, 2)(result, (select(i, ...))) end
    return result
  end, true)
end

core.define("when", function(condition, value, ...)
  core.no_more("when(condition, value)", ...)
  condition = tensor.scalar(condition, "the condition of when")
  return tensor.map(tensor.of(value, "the value of when"), function(e)
    return native.call("when", condition, e)
  end)
end)

--- The same function as a table of numbers gives, for rows that hold parameters.
---@param e Scalar
---@param entries Scalar[] two for each row
---@return Scalar
local function ramps(e, entries)
  local terms = { entries[2] }
  for i = 3, #entries, 2 do
    local low, high = entries[i - 2], entries[i]
    local reached = native.call("min", native.call("max", e, low), high)
    terms[#terms + 1] = (entries[i + 1] - entries[i - 1]) * (reached - low) / (high - low)
  end
  return native.sum(terms)
end

core.define("lookup", function(e, rows, header, ...)
  core.no_more('lookup(e, rows) or lookup(e, "file.csv", "column")', ...)
  e = tensor.scalar(e, "the argument of lookup")
  local file = type(rows) == "string" and core.text(rows, "the file's name")
  if file then
    rows = native.read_columns(core.path(file), header and core.text(header, "the column"))
  end
  if core.list(rows, "the table of lookup") == 0 then fail(nil, "lookup's table has no rows") end
  local entries, rational, previous = {}, true, nil
  for i, row in ipairs(rows) do
    local origin = file and ("%s: %s:%d"):format(native.origin(), file, row.line)
      or core.origin(rows, i)
    if not file and core.list(row, "a row of lookup", origin) ~= 2 then
      fail(origin, "a row of lookup must have two numbers, not %d", #row)
    end
    for column = 1, 2 do
      local entry = native.exact(scope.setting(row[column], "an entry of lookup", origin))
      entries[#entries + 1] = entry
      rational = rational and select(2, native.constant(entry))
    end
    local at = functions.at_defaults(row[1])
    if previous and at <= previous then
      fail(origin, "lookup's first column must ascend, but %s follows %s", show(at), show(previous))
    end
    previous = at
  end
  return rational and #rows > 1 and native.lookup(e, entries) or ramps(e, entries)
end)

return functions
