-- Moves numbers to other bits of KEYS[1]. MoveValues.cs is its twin in C#.
--
-- Each number has seven arguments: the width of its low half, which may be 0, and then the sign,
-- width and offset of its high half in the old place, and the same in the new. The low half follows
-- the high one. The reply is how many it moved, or { error } if it wrote nothing.

-- Some versions of Redis turn a large Lua number into an argument such as 1e+8.
local function text(number)
  return string.format('%.0f', number)
end

local function halves(at, lowBits)
  local width, offset = ARGV[at + 1], ARGV[at + 2]
  local high = { ARGV[at] .. width, offset }
  return lowBits == '0' and { high } or { high, { 'u' .. lowBits, text(offset + width) } }
end

local function append(command, ...)
  for _, word in ipairs({ ... }) do
    command[#command + 1] = word
  end
end

local places, reads = {}, {}
for at = 1, #ARGV, 7 do
  local old, new = halves(at + 1, ARGV[at]), halves(at + 4, ARGV[at])
  places[#places + 1] = { old = old, new = new }
  for i = 1, #old do
    append(reads, 'GET', old[i][1], old[i][2], 'GET', new[i][1], new[i][2])
  end
end

local found = redis.pcall('BITFIELD', KEYS[1], unpack(reads))
if found.err then
  return { found.err }
end

local writes, moved, before = {}, 0, 0
for _, place in ipairs(places) do
  local isInOld, isInNew = false, false
  for i = 1, #place.old do
    isInOld = isInOld or found[before + 2 * i - 1] ~= 0
    isInNew = isInNew or found[before + 2 * i] ~= 0
  end

  if isInOld and not isInNew then
    moved = moved + 1
    for i, old in ipairs(place.old) do
      local new, half = place.new[i], text(found[before + 2 * i - 1])
      append(writes, 'SET', old[1], old[2], '0', 'SET', new[1], new[2], half)
    end
  end
  before = before + 2 * #place.old
end

local problem = moved > 0 and redis.pcall('BITFIELD', KEYS[1], unpack(writes)).err
return problem and { problem } or moved
