-- Runs a plan on KEYS[1]. ARGV[1] holds its steps as PlanArguments writes them, and BITFIELD arguments follow.
-- Lua numbers are doubles, so fields are compared as two 32-bit halves and the reply is bytes.
local key, plan, take = KEYS[1], ARGV[1], struct.unpack

local function read(bytes, bit, width)
  local skip = bit % 8
  local at = (bit - skip) / 8 + 1
  local a, b, c, d, e = string.byte(bytes, at, at + 4)
  local n = ((((a or 0) * 256 + (b or 0)) * 256 + (c or 0)) * 256 + (d or 0)) * 256 + (e or 0)
  return math.floor(n / 2 ^ (40 - skip - width)) % 2 ^ width
end

local at, arg, reply = 1, 2, ''
while at <= #plan do
  local first, last, keep, fields, calls, bytes
  first, last, keep, fields, calls, at = take('>ssI4HH', plan, at)
  if first ~= '' then
    bytes = redis.call('GETRANGE', key, first, last)
  end
  if keep > 0 then
    reply = reply .. bytes .. string.rep('\0', keep - #bytes)
  end

  local admitted = true
  for _ = 1, fields do
    local bit, width, ranges
    bit, width, ranges, at = take('>I4BH', plan, at)
    local high, inside = 0, false
    if width > 32 then
      high, bit, width = read(bytes, bit, width - 32), bit + width - 32, 32
    end
    local low = read(bytes, bit, width)
    for _ = 1, ranges do
      local minHigh, minLow, maxHigh, maxLow
      minHigh, minLow, maxHigh, maxLow, at = take('>I4I4I4I4', plan, at)
      inside = inside or (high > minHigh or high == minHigh and low >= minLow) and (high < maxHigh or high == maxHigh and low <= maxLow)
    end
    admitted = admitted and inside
  end

  for _ = 1, calls do
    local count
    count, at = take('>H', plan, at)
    if admitted then
      redis.call('BITFIELD', key, unpack(ARGV, arg, arg + count - 1))
    end
    arg = arg + count
  end
end
return reply
