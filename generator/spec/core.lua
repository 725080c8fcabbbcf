-- What the whole vocabulary shares: the state of a run, messages, and checks of users' tables.
local native = ...

local core = {}

--- The words of the language, by name.
---@type table<string, any>
core.words = {}

--- Words that are worked out each time they are read.
---@type table<string, fun(): any>
core.computed = {}

--- Where the entries of each table written out in a user's file stand; see source.lua.
---@type table<table, Layout>
core.layouts = setmetatable({}, { __mode = "k" })

---@class State
---@field path string? of the user's file
---@field dimension integer? of space
---@field axisymmetric boolean? whether derivatives have their hoop terms
---@field guessed boolean? whether those two are guesses
---@field used_guess boolean?
---@field mesh table? what mesh_spec_push_facts gives
---@field fields Field[]?
---@field in_residual boolean?
---@field progress integer how many global names have been read
core.state = { progress = 0 }

core.CELLS = { "interval", "triangle", "quadrilateral", "tetrahedron", "hexahedron" } -- by FgShape
core.AXES = { "x", "y", "z" }

--- Adds a function to the language.
---@param name string
---@param body function
function core.define(name, body)
  core.words[name] = native.framed(body)
end

---@param origin string? by default, the line that is running
---@param format string
function core.fail(origin, format, ...)
  error((origin or native.origin() or "femgen") .. ": " .. format:format(...), 0)
end
local fail = core.fail

---@param origin string?
---@param what string
---@param word any
---@param known string[]
function core.unknown(origin, what, word, known)
  if type(word) ~= "string" then word = core.show(word) end
  fail(origin, "%s", native.unknown(what, word, known))
end

---@return integer
function core.dimension()
  local state = core.state
  if not state.dimension then fail(nil, "there is no mesh here to give the dimension") end
  state.used_guess = state.guessed
  return state.dimension
end

--- A metatable that marks values as of one kind, and that users cannot reach.
---@param kind string
---@return table
function core.class(kind)
  return { __metatable = kind, __name = kind }
end

--- The name given to core.class, or else Lua's type.
---@param value any
---@return string
function core.kind(value)
  local lua_type = type(value)
  local class = lua_type ~= "string" and getmetatable(value)
  return type(class) == "string" and class or lua_type
end

--- A value, for messages.
---@param value any
---@return string
function core.show(value)
  local kind = core.kind(value)
  if kind == "string" then return '"' .. value:sub(1, 60) .. '"' end
  if kind == "nil" or kind == "boolean" or kind == "number" then return tostring(value) end
  if kind == "scalar" then
    return native.constant(value) and tostring(native.constant(value)) or "a scalar expression"
  end
  if kind == "tensor" then
    local sizes = {}
    while type(value) == "table" do sizes[#sizes + 1], value = #value, value[1] end
    if #sizes == 1 then return "a vector of " .. sizes[1] end
    return "a " .. table.concat(sizes, " by ") .. (#sizes == 2 and " matrix" or " tensor")
  end
  if kind == "table" and #value > 0 then return "a list of " .. #value end
  return (kind:find("^[aeiou]") and "an " or "a ") .. kind
end

local KEY_ORDER = { number = 1, string = 2, boolean = 3 }

--- The order of keys, which is the same on every run.
---@return boolean
function core.before(a, b)
  local type_a, type_b = type(a), type(b)
  if not (KEY_ORDER[type_a] and KEY_ORDER[type_b]) then
    fail(nil, "keys have an order only if they are numbers, strings or booleans")
  end
  if type_a ~= type_b then return KEY_ORDER[type_a] < KEY_ORDER[type_b] end
  if type_a == "boolean" then return b and not a end
  return a < b
end

---@param t table
---@return any[]
function core.sorted_keys(t)
  local keys, in_order = {}, true
  for key in next, t do
    keys[#keys + 1] = key
    in_order = in_order and key == #keys
  end
  if not in_order then table.sort(keys, core.before) end
  return keys
end

--- The keys as the user wrote them, then any that were added later.
---@param t table
---@return any[]
function core.written_keys(t)
  local layout = core.layouts[t]
  local keys, seen = {}, {}
  for _, key in ipairs(layout and layout.keys or {}) do
    if t[key] ~= nil then keys[#keys + 1], seen[key] = key, true end
  end
  for _, key in ipairs(core.sorted_keys(t)) do
    if not seen[key] then keys[#keys + 1] = key end
  end
  return keys
end

--- Where an entry of a user's table is written, as nearly as is known.
---@param t any
---@param key any
---@param fallback string?
---@return string?
function core.origin(t, key, fallback)
  local layout = core.layouts[t]
  if not layout then return fallback or native.origin() end
  local line = layout.lines and layout.lines[key]
  if not line and fallback and not (math.type(key) == "integer" and key <= layout.count) then
    return fallback
  end
  return layout.file .. ":" .. (line or layout.line)
end

---@param list any[]
---@return integer?
function core.find(list, value)
  for i, item in ipairs(list) do
    if item == value then return i end
  end
end

--- Checks a table of options. Returns a function that gives the origin of each.
---@param t any
---@param what string
---@param known string[]
---@param items integer? how many entries without a key it may have
---@param origin string?
---@return fun(key: any): string
function core.options(t, what, known, items, origin)
  origin = origin or native.origin()
  if core.kind(t) ~= "table" then
    fail(origin, "%s takes a table, as in { %s = ... }, not %s", what, known[1], core.show(t))
  end
  for _, key in ipairs(core.written_keys(t)) do
    local at = core.origin(t, key, origin)
    if math.type(key) == "integer" then
      if key < 1 or key > (items or 0) then
        fail(at, "%s in %s has no key; the keys are %s", core.show(t[key]), what,
          table.concat(known, ", "))
      end
    elseif not core.find(known, key) then
      core.unknown(at, what .. " key", key, known)
    end
  end
  local layout = core.layouts[t]
  for _, key in ipairs(layout and layout.keys or {}) do
    if t[key] == nil and layout.looked_up[key] then
      local at = core.origin(t, key)
      if not core.find(known, key) then core.unknown(at, what .. " key", key, known) end
      core.write(("%s: warning: the value of '%s' is nil, so it is left out\n"):format(at, key))
    end
  end
  return function(key) return core.origin(t, key, origin) end
end

--- Checks a list, and returns its length.
---@param t any
---@param what string
---@param origin string?
---@param keyed boolean? whether it may have named entries too
---@return integer
function core.list(t, what, origin, keyed)
  if core.kind(t) ~= "table" then fail(origin, "%s must be a list, not %s", what, core.show(t)) end
  local count, last, stray = 0, 0, false
  for key in next, t do
    if math.type(key) == "integer" and key > 0 then
      count, last = count + 1, math.max(last, key)
    elseif not (keyed and type(key) == "string") then
      stray = true
    end
  end
  for _, key in ipairs(stray and core.written_keys(t) or {}) do
    if not (math.type(key) == "integer" and key > 0) and not (keyed and type(key) == "string") then
      fail(core.origin(t, key, origin), "%s must be a list, but has the key %s", what,
        core.show(key))
    end
  end
  local layout = core.layouts[t]
  if count < last or layout and layout.ends_in_nil and count < layout.count then
    local hole = 1
    while t[hole] ~= nil do hole = hole + 1 end
    fail(core.origin(t, hole, origin), "item %d of %s is nil", hole, what)
  end
  return count
end

--- The Lua number for a number or a constant expression, else nil.
---@return number?
function core.number(value)
  if core.kind(value) == "scalar" then return (native.constant(value)) end
  return type(value) == "number" and value or nil
end

---@param what string
---@param low integer
---@param high integer
---@param origin string?
---@return integer
function core.whole(value, what, low, high, origin)
  local number = core.number(value)
  number = number and math.tointeger(number)
  if not number or number < low or number > high then
    local range = high == math.maxinteger and ("of at least %d"):format(low)
      or ("from %d to %d"):format(low, high)
    fail(origin, "%s must be a whole number %s, not %s", what, range, core.show(value))
  end
  return number
end

---@param what string
---@param origin string?
---@return string
function core.text(value, what, origin)
  if type(value) ~= "string" then
    fail(origin, "%s must be a string in quotes, not %s", what, core.show(value))
  end
  if value:find("\0", 1, true) or not utf8.len(value) then
    fail(origin, "%s is not text: it has a zero byte, or is not UTF-8", what)
  end
  return value
end

--- Text that may head a column, or stand before "=" on a command line.
---@param what string
---@param origin string?
---@return string
function core.name(value, what, origin)
  if core.text(value, what, origin) == "" or #value > 200 or value:find("[%c=]") then
    fail(origin, "%s must have 1 to 200 bytes, and no '=' or control character", what)
  end
  return value
end

--- One of some words; the first if the value is nil. Also returns its position.
---@param what string
---@param known string[]
---@param origin string?
---@return string, integer
function core.choice(value, what, known, origin)
  if value == nil then return known[1], 1 end
  local index = core.find(known, core.text(value, what, origin))
  if not index then core.unknown(origin, what, value, known) end
  return value, index
end

---@param what string
---@param origin string?
---@return boolean
function core.flag(value, what, origin)
  if value ~= nil and type(value) ~= "boolean" then
    fail(origin, "%s must be true or false, not %s", what, core.show(value))
  end
  return value == true
end

--- Refuses arguments past the last that a function takes.
---@param usage string
function core.no_more(usage, ...)
  if select("#", ...) > 0 then fail(nil, "too many arguments; write %s", usage) end
end

--- A path that the user's file gives, which is relative to that file.
---@param name string
---@return string
function core.path(name)
  if name:sub(1, 1) == "/" then return name end
  return (core.state.path or ""):match("^(.-)[^/]*$") .. name
end

--- Writes to standard error. A run on a guessed dimension is repeated, so it falls silent once it
--- uses the guess, and the later runs skip what has been written.
---@param text string
function core.write(text)
  local state = core.state
  if state.used_guess then return end
  state.writes = (state.writes or 0) + 1
  if state.writes > (state.printed or 0) then native.write_error(text) end
end

return core
