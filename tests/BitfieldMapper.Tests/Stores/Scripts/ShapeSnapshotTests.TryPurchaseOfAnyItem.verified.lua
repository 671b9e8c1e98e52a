-- Runs any number of plans of one shape. plan.lua describes the keys and the reply.

-- Returns a report, or nil and then the plan's reply: the bytes found, and the flags.
local function run(plan, firstByte, lastByte, min1, max1, first2, last2, min2, max2, offset1, amount1, offset2, amount2)
  -- Read 4 bytes. An error is a table of length 0, so one comparison passes the usual case.
  local key = KEYS[plan]
  local found = redis.pcall('GETRANGE', key, firstByte, lastByte)
  if #found ~= 4 then
    if type(found) == 'table' and found.err then
      return { plan, 1, found.err, 0 }
    end
    found = found:sub(1, 4) .. string.rep('\0', 4 - #found)
  end

  -- u32, from 4 bytes, without any bits before it.
  local high1 = struct.unpack('>I4', found)

  -- u16, from 2 bytes, without any bits before it.
  local bytes2 = redis.pcall('GETRANGE', key, first2, last2)
  if #bytes2 < 2 then
    bytes2 = bytes2 .. string.rep('\0', 2)
  end
  local high2 = struct.unpack('>I2', bytes2)

  -- A plan that is refused writes nothing.
  local admitted = high1 >= min1 and high1 <= max1 and high2 >= min2 and high2 <= max2
  if not admitted then
    return nil, '10'
  end

  -- Write.
  local reply = redis.pcall('BITFIELD', key, 'INCRBY', 'u32', offset1, amount1, 'INCRBY', 'u16', offset2, amount2)
  if type(reply) == 'table' and reply.err then
    return { plan, 1, reply.err, 0 }
  end
  return nil, '11'
end

-- A plan that comes alone needs no list.
if #KEYS == 1 then
  local report, flags = run(1, struct.unpack('>ssddssddssss', ARGV[1], 1))
  if report then
    return { { report } }
  end
  return flags
end

local replies, replyCount, nextValue, reports = { '', '' }, 0, 1, nil
for plan = 1, #KEYS do
  local firstByte, lastByte, min1, max1, first2, last2, min2, max2, offset1, amount1, offset2, amount2, afterValues = struct.unpack('>ssddssddssss', ARGV[1], nextValue)
  nextValue = afterValues
  local report, flags = run(plan, firstByte, lastByte, min1, max1, first2, last2, min2, max2, offset1, amount1, offset2, amount2)
  if report then
    reports = reports or {}
    reports[#reports + 1] = report
  else
    replies[replyCount + 1] = flags
    replyCount = replyCount + 1
  end
end
return reports and { table.concat(replies), reports } or table.concat(replies)
