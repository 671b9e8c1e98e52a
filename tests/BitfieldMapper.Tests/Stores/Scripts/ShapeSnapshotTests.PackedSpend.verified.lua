-- Runs any number of plans of one shape. plan.lua describes the keys and the reply.

-- Returns a report, or nil and then the plan's reply: the bytes found, and the flags.
local function run(plan, firstByte, lastByte, position1, modulus1, min1, max1, minLow1, maxLow1, offset1, amount1, offset2, amount2, offset3, amount3, offset4, amount4)
  -- Read 23 bytes. An error is a table of length 0, so one comparison passes the usual case.
  local key = KEYS[plan]
  local found = redis.pcall('GETRANGE', key, firstByte, lastByte)
  local pageIsNew = #found < 23
  if #found ~= 23 then
    if type(found) == 'table' and found.err then
      return { plan, 1, found.err, 0 }
    end
    found = found:sub(1, 23) .. string.rep('\0', 23 - #found)
  end

  -- u48, from 7 bytes, without any bits before it.
  local top1, high1, low1 = struct.unpack('>I1I4I2', found, position1)
  high1 = (top1 * 4294967296 + high1) % modulus1

  -- A plan that is refused writes nothing.
  local admitted = (high1 > min1 or high1 == min1 and low1 >= minLow1) and (high1 < max1 or high1 == max1 and low1 <= maxLow1)
  if not admitted then
    return nil, found, '10'
  end

  -- Nothing can undo a write, so ask the ACL first about each that follows another.
  local _, answer
  if pageIsNew then
    _, answer = pcall(redis.acl_check_cmd, 'BITFIELD', key, 'OVERFLOW', 'SAT', 'INCRBY', 'u48', offset1, amount1, 'OVERFLOW', 'WRAP', 'INCRBY', 'u48', offset2, amount2, 'INCRBY', 'u48', offset3, amount3, 'INCRBY', 'u48', offset4, amount4)
    if answer ~= true then
      return { plan, 1, answer or "NOPERM this user may not run 'BITFIELD' on this key", 0 }
    end
  end

  -- Write.
  local written = 0
  if pageIsNew then
    local reply = redis.pcall('BITFIELD', key, 'INCRBY', 'u1', '919', '0')
    if type(reply) == 'table' and reply.err then
      return { plan, 1, reply.err, 0 }
    end
    written = 1
  end
  local reply = redis.pcall('BITFIELD', key, 'OVERFLOW', 'SAT', 'INCRBY', 'u48', offset1, amount1, 'OVERFLOW', 'WRAP', 'INCRBY', 'u48', offset2, amount2, 'INCRBY', 'u48', offset3, amount3, 'INCRBY', 'u48', offset4, amount4)
  if type(reply) == 'table' and reply.err then
    return { plan, 1, reply.err, written }
  end
  return nil, found, '11'
end

-- A plan that comes alone needs no list.
if #KEYS == 1 then
  local report, found, flags = run(1, struct.unpack('>ssddddddssssssss', ARGV[1], 1))
  if report then
    return { { report } }
  end
  return found .. flags
end

local replies, replyCount, nextValue, reports = { '', '' }, 0, 1, nil
for plan = 1, #KEYS do
  local firstByte, lastByte, position1, modulus1, min1, max1, minLow1, maxLow1, offset1, amount1, offset2, amount2, offset3, amount3, offset4, amount4, afterValues = struct.unpack('>ssddddddssssssss', ARGV[1], nextValue)
  nextValue = afterValues
  local report, found, flags = run(plan, firstByte, lastByte, position1, modulus1, min1, max1, minLow1, maxLow1, offset1, amount1, offset2, amount2, offset3, amount3, offset4, amount4)
  if report then
    reports = reports or {}
    reports[#reports + 1] = report
  else
    replies[replyCount + 1] = found
    replies[replyCount + 2] = flags
    replyCount = replyCount + 2
  end
end
return reports and { table.concat(replies), reports } or table.concat(replies)
