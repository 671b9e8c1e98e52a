-- Runs any number of plans of one shape. plan.lua describes the keys and the reply.

-- Returns a report, or nil and then the plan's reply: the bytes found, and the flags.
local function run(plan, position1, min1, max1, position2, min2, max2, offset1, amount1, offset2, amount2)
  -- Read 1046 bytes. An error is a table of length 0, so one comparison passes the usual case.
  local key = KEYS[plan]
  local found = redis.pcall('GETRANGE', key, '0', '1045')
  if #found ~= 1046 then
    if type(found) == 'table' and found.err then
      return { plan, 1, found.err, 0 }
    end
    found = found:sub(1, 1046) .. string.rep('\0', 1046 - #found)
  end

  -- u32, from 4 bytes, without any bits before it.
  local high1 = struct.unpack('>I4', found, position1)

  -- u16, from 2 bytes, without any bits before it.
  local high2 = struct.unpack('>I2', found, position2)

  -- A plan that is refused writes nothing.
  local admitted = high1 >= min1 and high1 <= max1 and high2 >= min2 and high2 <= max2
  if not admitted then
    return nil, found, '10'
  end

  -- Write.
  local reply = redis.pcall('BITFIELD', key, 'INCRBY', 'u32', offset1, amount1, 'INCRBY', 'u16', offset2, amount2)
  if type(reply) == 'table' and reply.err then
    return { plan, 1, reply.err, 0 }
  end
  return nil, found, '11'
end

-- A plan that comes alone needs no list.
if #KEYS == 1 then
  local report, found, flags = run(1, struct.unpack('>ddddddssss', ARGV[1], 1))
  if report then
    return { { report } }
  end
  return flags == '11' and found or { found, flags }
end

local replies, replyCount, nextValue, reports = { '', '' }, 0, 1, nil
for plan = 1, #KEYS do
  local position1, min1, max1, position2, min2, max2, offset1, amount1, offset2, amount2, afterValues = struct.unpack('>ddddddssss', ARGV[1], nextValue)
  nextValue = afterValues
  local report, found, flags = run(plan, position1, min1, max1, position2, min2, max2, offset1, amount1, offset2, amount2)
  if report then
    reports = reports or {}
    reports[#reports + 1] = report
  else
    replies[replyCount + 1] = found
    replies[replyCount + 2] = flags
    replyCount = replyCount + 2
  end
end

-- Long strings stay apart. The reply ends at the first nil.
replies[replyCount + 1], replies[replyCount + 2] = reports, nil
return replies
