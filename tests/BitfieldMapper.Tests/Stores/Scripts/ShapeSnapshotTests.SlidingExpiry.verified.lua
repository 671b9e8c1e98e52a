-- Runs any number of plans of one shape. plan.lua describes the keys and the reply.

-- Returns a report, or nil and then the plan's reply: the bytes found, and the flags.
local function run(plan, life, initial, amount1)
  -- Read 2 bytes. An error is a table of length 0, so one comparison passes the usual case.
  local key = KEYS[plan]
  local found = redis.pcall('GETRANGE', key, '0', '2')
  local exists = true
  local hasOtherLength = false
  if #found ~= 2 then
    if type(found) == 'table' and found.err then
      return { plan, 1, found.err, 0 }
    end
    local count = #found > 0 and 1 or redis.pcall('EXISTS', key)
    if type(count) == 'table' and count.err then
      return { plan, 1, count.err, 0 }
    end
    exists = count == 1
    hasOtherLength = exists
    found = found:sub(1, 2) .. string.rep('\0', 2 - #found)
    if not exists then
      found = initial
    end
  end

  -- A word is the bytes that hold a field, as a number. Its name has its first byte.
  local word0 = struct.unpack('>I1', found)

  -- OVERFLOW WRAP INCRBY u8 0
  do
    local old = word0
    local new = (old + amount1) % 256
    word0 = word0 + new - old
  end

  -- The new bytes, up to the last that changes.
  local changed = struct.pack('>I1', word0)

  -- Nothing can undo a write, so ask the ACL first about each that follows another.
  local _, answer
  if hasOtherLength then
    _, answer = pcall(redis.acl_check_cmd, 'PEXPIRE', key, life)
    if answer ~= true then
      return { plan, 1, answer or "NOPERM this user may not run 'PEXPIRE' on this key", 0 }
    end
  end

  -- Write.
  local written = 0
  if not hasOtherLength then
    local reply = redis.pcall('SET', key, changed .. found:sub(#changed + 1), 'PX', life)
    if type(reply) == 'table' and reply.err then
      return { plan, 1, reply.err, 0 }
    end
    written = 1
  end
  if hasOtherLength then
    local reply = redis.pcall('SETRANGE', key, '0', changed)
    if type(reply) == 'table' and reply.err then
      return { plan, 1, reply.err, written }
    end
    written = 1
  end
  if hasOtherLength then
    local reply = redis.pcall('PEXPIRE', key, life)
    if type(reply) == 'table' and reply.err then
      return { plan, 1, reply.err, written }
    end
  end
  return nil, found, (exists and '1' or '0') .. '1'
end

-- A plan that comes alone needs no list.
if #KEYS == 1 then
  local report, found, flags = run(1, struct.unpack('>sc2d', ARGV[1], 1))
  if report then
    return { { report } }
  end
  return found .. flags
end

local replies, replyCount, nextValue, reports = { '', '' }, 0, 1, nil
for plan = 1, #KEYS do
  local life, initial, amount1, afterValues = struct.unpack('>sc2d', ARGV[1], nextValue)
  nextValue = afterValues
  local report, found, flags = run(plan, life, initial, amount1)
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
