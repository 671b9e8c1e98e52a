-- Runs any number of plans of one shape. plan.lua describes the keys and the reply.

-- Returns a report, or nil and then the plan's reply: the bytes found, and the flags.
local function run(plan, initialA, minA1, amountA1, positionB1, modulusB1, minB1, maxB1, minLowB1, maxLowB1, offsetB1, amountB1)
  -- Read 22 bytes. An error is a table of length 0, so one comparison passes the usual case.
  local keyA = KEYS[(plan - 1) * 2 + 1]
  local foundA = redis.pcall('GETRANGE', keyA, '0', '21')
  local existsA = true
  if #foundA ~= 22 then
    if type(foundA) == 'table' and foundA.err then
      return { plan, 1, foundA.err, 0 }
    end
    local count = #foundA > 0 and 1 or redis.pcall('EXISTS', keyA)
    if type(count) == 'table' and count.err then
      return { plan, 1, count.err, 0 }
    end
    existsA = count == 1
    foundA = foundA:sub(1, 22) .. string.rep('\0', 22 - #foundA)
    if not existsA then
      foundA = initialA
    end
  end

  -- A word is the bytes that hold a field, as a number. Its name has its first byte.
  local word0A = struct.unpack('>I4', foundA)

  -- Read 20 bytes. An error is a table of length 0, so one comparison passes the usual case.
  local keyB = KEYS[(plan - 1) * 2 + 2]
  local foundB = redis.pcall('GETRANGE', keyB, '0', '19')
  if #foundB ~= 20 then
    if type(foundB) == 'table' and foundB.err then
      return { plan, 2, foundB.err, 0 }
    end
    foundB = foundB:sub(1, 20) .. string.rep('\0', 20 - #foundB)
  end

  -- i64, from 9 bytes, without any bits before it.
  local topB1, highB1, lowB1 = struct.unpack('>I1I4I4', foundB, positionB1)
  highB1 = ((topB1 * 4294967296 + highB1) + modulusB1 / 2) % modulusB1

  -- A plan that is refused writes nothing.
  local admitted = word0A >= minA1 and (highB1 > minB1 or highB1 == minB1 and lowB1 >= minLowB1) and (highB1 < maxB1 or highB1 == maxB1 and lowB1 <= maxLowB1)
  if not admitted then
    return nil, foundA, foundB, (existsA and '1' or '0') .. '1' .. '0'
  end

  -- OVERFLOW WRAP INCRBY u32 0
  do
    local old = word0A
    local new = (old + amountA1) % 4294967296
    word0A = word0A + new - old
  end

  -- The new bytes, up to the last that changes.
  local changedA = struct.pack('>I4', word0A)

  -- Nothing can undo a write, so ask the ACL first about each that follows another.
  local _, answer
  _, answer = pcall(redis.acl_check_cmd, 'BITFIELD', keyB, 'INCRBY', 'i64', offsetB1, amountB1)
  if answer ~= true then
    return { plan, 2, answer or "NOPERM this user may not run 'BITFIELD' on this key", 0 }
  end

  -- Write.
  local written = 0
  if not existsA then
    local reply = redis.pcall('SET', keyA, changedA .. foundA:sub(#changedA + 1))
    if type(reply) == 'table' and reply.err then
      return { plan, 1, reply.err, 0 }
    end
    written = 1
  end
  if existsA then
    local reply = redis.pcall('SETRANGE', keyA, '0', changedA)
    if type(reply) == 'table' and reply.err then
      return { plan, 1, reply.err, written }
    end
    written = 1
  end
  local reply = redis.pcall('BITFIELD', keyB, 'INCRBY', 'i64', offsetB1, amountB1)
  if type(reply) == 'table' and reply.err then
    return { plan, 2, reply.err, written }
  end
  return nil, foundA, foundB, (existsA and '1' or '0') .. '1' .. '1'
end

-- A plan that comes alone needs no list.
if #KEYS == 2 then
  local report, foundA, foundB, flags = run(1, struct.unpack('>c22ddddddddss', ARGV[1], 1))
  if report then
    return { { report } }
  end
  return foundA .. foundB .. flags
end

local replies, replyCount, nextValue, reports = { '', '' }, 0, 1, nil
for plan = 1, #KEYS / 2 do
  local initialA, minA1, amountA1, positionB1, modulusB1, minB1, maxB1, minLowB1, maxLowB1, offsetB1, amountB1, afterValues = struct.unpack('>c22ddddddddss', ARGV[1], nextValue)
  nextValue = afterValues
  local report, foundA, foundB, flags = run(plan, initialA, minA1, amountA1, positionB1, modulusB1, minB1, maxB1, minLowB1, maxLowB1, offsetB1, amountB1)
  if report then
    reports = reports or {}
    reports[#reports + 1] = report
  else
    replies[replyCount + 1] = foundA
    replies[replyCount + 2] = foundB
    replies[replyCount + 3] = flags
    replyCount = replyCount + 3
  end
end
return reports and { table.concat(replies), reports } or table.concat(replies)
