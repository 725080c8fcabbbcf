-- Loads a user's file so that each table written in it knows the lines of its entries.
-- Lua keeps no such record, so every `{...}` is rewritten, on the same lines, as a call that does.
local native, need = ...
local core = need "core"

local source = {}

---@class Layout
---@field file string
---@field line integer
---@field count integer of the entries without a key
---@field keys string[]? in the order written
---@field lines table<any, integer>? by key or position; items on the first line are left out
---@field looked_up table<string, boolean>? whether a key's value ends in a name or an index
---@field last_matters boolean? whether nil as the last item would be a slip
---@field ends_in_nil boolean?

--- The metatable of lists, to which tensor.lua adds arithmetic.
source.List = {}

--- The names that users' files declare, to suggest for a misspelt one.
---@type table<string, boolean>
source.names = {}

local MARK, LONG_TABLE = "femgen_mark_", 100
local OPENS = { ["("] = true, ["["] = true, ["function"] = true, ["do"] = true, ["if"] = true,
  ["repeat"] = true }
local CLOSES = { [")"] = true, ["]"] = true, ["end"] = true, ["until"] = true }

---@param text string valid Lua
---@param at integer
---@return integer the last byte of the token or comment that starts at `at`
local function token_end(text, at)
  local _, last = text:find("^[%a_][%w_]*", at)
  if last then return last end
  local level = text:match("^%[(=*)%[", at) or text:match("^%-%-%[(=*)%[", at)
  if level then return select(2, text:find("]" .. level .. "]", at, true)) end
  local quote = text:match("^[\"']", at)
  if quote then
    last = text:find("[\\" .. quote .. "]", at + 1)
    while text:sub(last, last) ~= quote do last = text:find("[\\" .. quote .. "]", last + 2) end
    return last
  end
  _, last = text:find("^%-%-[^\n]*", at)
  if not last then _, last = text:find("^%d[%w.]*", at) end
  if not last then _, last = text:find("^[=~<>]=", at) end
  return last or at
end

--- Splits valid Lua into tokens, without comments. A list of plain numbers is one token.
---@param text string
---@return fun(): string?, integer, integer the token, its first byte and its line
local function tokens(text)
  local at, line, newline = 1, 1, text:find("\n", 1, true)
  return function()
    while true do
      local first = text:find("%S", at)
      if not first then return nil end
      while newline and newline < first do
        line, newline = line + 1, text:find("\n", newline + 1, true)
      end
      local token = text:match("^{[%d ,.eE+-]*%d *}", first) or text:match("^[,{}()]", first)
      if not token or token:find("--", 1, true) or token:find("[{ ,][eE]") then
        token = text:sub(first, token_end(text, first))
      end
      at = first + #token
      if token:sub(1, 2) ~= "--" then return token, first, line end
    end
  end
end

---@param layout Layout
---@param key string
---@param line integer
local function add_key(layout, key, line)
  layout.keys, layout.lines = layout.keys or {}, layout.lines or {}
  layout.looked_up = layout.looked_up or {}
  if layout.lines[key] then
    core.fail(layout.file .. ":" .. line, "the key '%s' is given twice, here and on line %d", key,
      layout.lines[key])
  end
  layout.keys[#layout.keys + 1], layout.lines[key] = key, line
end

--- Notes an entry of a table, of which `entry` has the first tokens and the last.
---@param layout Layout
---@param entry { line: integer, last: string, [integer]: string }
local function add_entry(layout, entry)
  local key = entry[2] == "=" and entry[1]
    or entry[1] == "[" and entry[3] == "]" and entry[2]:match("^[\"']([^\\]*).$")
  local looked_up = entry.last == "]" or entry.last ~= "nil" and entry.last:find("^[%a_]") ~= nil
  if key then
    add_key(layout, key, entry.line)
    layout.looked_up[key] = looked_up
  elseif entry[1] ~= "[" then
    layout.count = layout.count + 1
    layout.last_matters = looked_up or entry[1] == "nil"
    if entry.line ~= layout.line then
      layout.lines = layout.lines or {}
      layout.lines[layout.count] = entry.line
    end
  end
end

---@param text string valid Lua
---@param file string
---@return string, Layout[]
local function rewrite(text, file)
  local pieces, copied = { "local " .. MARK .. " = ...; " }, 0
  local layouts, open = {}, {} -- `open` has a frame for each table, and `false` for other brackets
  local declaring = false

  local function insert(after, piece)
    pieces[#pieces + 1] = text:sub(copied + 1, after) .. piece
    copied = after
  end

  for token, first, line in tokens(text) do
    local frame = open[#open]
    local is_name = token:find("^[%a_]")
    if declaring and is_name and token ~= "function" then source.names[token] = true end
    declaring = token == "local" or token == "function" or declaring and token == ","
      or declaring and is_name and text:find("^%s*,", first + #token) ~= nil

    if frame and (token == "," or token == ";" or token == "}") then
      if frame.entry then add_entry(frame.layout, frame.entry) end
      frame.entry = nil
    else
      if frame and not frame.entry then frame.entry = { line = line } end
      local inside = frame or open[#open - 1]
      local entry = inside and inside.entry
      if entry then
        if #entry < 3 then entry[#entry + 1] = token end
        entry.last = token
      end
    end

    -- The rows of a long table, such as a mesh's nodes, make do with that table's lines.
    local plain_row = frame and #token > 1 and frame.layout.count > LONG_TABLE
      and #frame.entry == 1 and text:find("^%s*[,;}]", first + #token)
    if token:sub(1, 1) == "{" and not plain_row then
      layouts[#layouts + 1] = { file = file, line = line, count = 0 }
      insert(first - 1, "(" .. MARK .. "(" .. #layouts .. ",")
      if token == "{" then
        open[#open + 1] = { layout = layouts[#layouts] }
      else
        layouts[#layouts].count = select(2, token:gsub("[^ ,{}][^,}]*", ""))
        insert(first + #token - 1, "))")
      end
    elseif token == "}" then
      open[#open] = nil
      insert(first, "))")
    elseif OPENS[token] then
      open[#open + 1] = false
    elseif CLOSES[token] then
      open[#open] = nil
    end
  end
  insert(#text, "")
  return table.concat(pieces), layouts
end

---@param file string
---@param message string Lua's
local function fail_syntax(file, message)
  if not message:find(":%d+:") then message = file .. ": " .. message end
  if message:find("near '<\\[12]%d%d>'$") then
    message = message:gsub("'<\\%d+>'$", "a character that is not ASCII. These may stand only in "
      .. "strings and comments: look for a curly quote, a long dash, a no-break space or a letter "
      .. "such as λ")
  elseif message:find("'}' expected", 1, true) then
    message = message .. "; is a comma missing before it?"
  end
  error(message, 0)
end

--- Runs a file and returns what it returns.
---@param path string
---@param environment table
---@return any
function source.run(path, environment)
  local file = path:match("[^/]*$")
  local text = native.read_text(path):gsub("^#[^\n]*", "")
  local valid, message = load(text, "@" .. file, "t", environment)
  if not valid then fail_syntax(file, message) end
  local rewritten, layouts = rewrite(text, file)
  local chunk = load(rewritten, "@" .. file, "t", environment) or valid -- past a limit of Lua's
  return chunk(function(index, t)
    local layout = layouts[index]
    if layout.last_matters and t[layout.count] == nil then layout.ends_in_nil = true end
    core.layouts[t] = layout
    return layout.keys and t or setmetatable(t, source.List)
  end)
end

return source
