-- Runs any number of plans of one shape. plan.lua describes the keys and the reply.

-- Returns a report, or nil and then the plan's reply: the bytes found, and the flags.
local function run(plan, min1, amount1, amount2, fingerprint, receiptLife)
  -- A plan that has run before reports what it stored then.
  local receipt = KEYS[#KEYS / 2 + plan]
  local stored = redis.pcall('GET', receipt)
  if stored then
    if type(stored) == 'table' and stored.err then
      return { plan, 0, stored.err, 0 }
    end
    return { plan, stored }
  end

  -- Read 9 bytes. An error is a table of length 0, so one comparison passes the usual case.
  local key = KEYS[plan]
  local found = redis.pcall('GETRANGE', key, '0', '8')
  if #found ~= 9 then
    if type(found) == 'table' and found.err then
      return { plan, 1, found.err, 0 }
    end
    found = found:sub(1, 9) .. string.rep('\0', 9 - #found)
  end

  -- A word is the bytes that hold a field, as a number. Its name has its first byte.
  local word0, word4 = struct.unpack('>I4I4', found)

  -- A plan that is refused writes only its receipt.
  local admitted = word0 >= min1
  if not admitted then
    local kept = fingerprint .. found

    -- Write.
    local reply = redis.pcall('SET', receipt, kept, 'PX', receiptLife)
    if type(reply) == 'table' and reply.err then
      return { plan, 1, reply.err, 0 }
    end
    return nil, found, '10'
  end

  -- OVERFLOW WRAP INCRBY u32 0
  do
    local old = word0
    local new = (old + amount1) % 4294967296
    word0 = word0 + new - old
  end

  -- OVERFLOW WRAP INCRBY u32 32
  do
    local old = word4
    local new = (old + amount2) % 4294967296
    word4 = word4 + new - old
  end

  -- The new bytes, up to the last that changes.
  local changed = struct.pack('>I4I4', word0, word4)
  local kept = fingerprint .. found

  -- Nothing can undo a write, so ask the ACL first about each that follows another.
  local _, answer
  _, answer = pcall(redis.acl_check_cmd, 'SET', receipt, kept, 'PX', receiptLife)
  if answer ~= true then
    return { plan, 1, answer or "NOPERM this user may not run 'SET' on this key", 0 }
  end

  -- Write.
  local written = 0
  local reply = redis.pcall('SETRANGE', key, '0', changed)
  if type(reply) == 'table' and reply.err then
    return { plan, 1, reply.err, 0 }
  end
  written = 1
  local reply = redis.pcall('SET', receipt, kept, 'PX', receiptLife)
  if type(reply) == 'table' and reply.err then
    return { plan, 1, reply.err, written }
  end
  return nil, found, '11'
end

-- A plan that comes alone needs no list.
if #KEYS == 2 then
  local report, found, flags = run(1, struct.unpack('>dddc16s', ARGV[1], 1))
  if report then
    return { { report } }
  end
  return found .. flags
end

local replies, replyCount, nextValue, reports = { '', '' }, 0, 1, nil
for plan = 1, #KEYS / 2 do
  local min1, amount1, amount2, fingerprint, receiptLife, afterValues = struct.unpack('>dddc16s', ARGV[1], nextValue)
  nextValue = afterValues
  local report, found, flags = run(plan, min1, amount1, amount2, fingerprint, receiptLife)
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
