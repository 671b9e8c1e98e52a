-- Runs a plan on KEYS[1]. ARGV[1] holds its steps as PlanArguments writes them, and BITFIELD arguments follow.
-- Lua numbers are doubles, so fields are compared in two parts that each fit one, and the reply is bytes.
local key, plan, take, call = KEYS[1], ARGV[1], struct.unpack, redis.call
local at, arg, reply = 1, 2, ''

-- With a receipt key the plan runs once. The last two arguments are then its fingerprint and the receipt's life.
local receipt = KEYS[2]
if receipt then
  local earlier = call('GET', receipt)
  if earlier then
    return earlier
  end
  reply = ARGV[#ARGV - 1]
end

while at <= #plan do
  local first, last, length, replies, fields, calls, bytes
  first, last, length, replies, fields, calls, at = take('>ssI4BHH', plan, at)
  if length > 0 then
    bytes = call('GETRANGE', key, first, last)
    if #bytes < length then
      bytes = bytes .. string.rep('\0', length - #bytes)
    end
    if replies == 1 then
      reply = reply .. bytes
    end
    -- At maxmemory Redis refuses a script's first write only, so the receipt and the update stand or fall together.
    if receipt then
      call('SET', receipt, reply, 'PX', ARGV[#ARGV])
    end
  end

  local admitted = true
  for _ = 1, fields do
    -- The field's bytes are read whole. The modulus drops the bits before it, and its ranges allow for those after it.
    local start, format, modulus, ranges
    start, format, modulus, ranges, at = take('>I4sdH', plan, at)
    local top, high, low = take(format, bytes, start)
    local inside = false
    high = (top * 4294967296 + high) % modulus
    for _ = 1, ranges do
      local minHigh, minLow, maxHigh, maxLow
      minHigh, minLow, maxHigh, maxLow, at = take('>dI4dI4', plan, at)
      inside = inside or (high > minHigh or high == minHigh and low >= minLow) and (high < maxHigh or high == maxHigh and low <= maxLow)
    end
    admitted = admitted and inside
  end

  for _ = 1, calls do
    local count
    count, at = take('>H', plan, at)
    if admitted then
      call('BITFIELD', key, unpack(ARGV, arg, arg + count - 1))
    end
    arg = arg + count
  end
end
return reply
