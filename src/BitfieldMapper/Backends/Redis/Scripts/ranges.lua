-- Reads the bytes of a target, whether or not its key exists.

-- Returns a range padded with zeros, and whether the key had none of it; or else an error, which is
-- a table of length 0. A missing key's initial bytes stand in for it.
local function read(key, first, last, length, initial)
  local bytes = initial and initial:sub(first + 1, last + 1) or redis.pcall('GETRANGE', key, first, last)
  if #bytes < length and not bytes.err then
    return bytes .. string.rep('\0', length - #bytes), #bytes == 0
  end
  return bytes
end

-- A missing key's initial bytes come as runs: how many zeros, and then some other bytes.
local function expand(runs)
  local pieces = cmsgpack.unpack(runs)
  for i = 1, #pieces, 2 do
    pieces[i] = string.rep('\0', pieces[i])
  end
  return table.concat(pieces)
end
