-- Runs any number of plans of one shape. plan.lua describes the keys and the reply.
local call, type, values = redis.pcall, type, ARGV[1]
local plans = #KEYS
local replies, replyCount, nextValue = { '', '' }, 0, 1

-- Where no plan can change what another reads, one command reads for them all.
local keysAreDistinct = ARGV[2]
local readAhead = keysAreDistinct and call('MGET', unpack(KEYS, 1, plans))

-- Runs one plan. It adds to the replies, or else returns a report.
local function run(plan)
  -- Take this plan's values.
  local min1, amount1, amount2, afterValues = struct.unpack('>ddd', values, nextValue)
  nextValue = afterValues

  -- Read 9 bytes. An error is a table of length 0, so one comparison passes the usual case.
  local key = KEYS[plan]
  local found = readAhead and readAhead[plan] or call('GETRANGE', key, '0', '8')
  if #found ~= 9 then
    if type(found) == 'table' and found.err then
      return { plan, 1, found.err, 0 }
    end
    found = found:sub(1, 9) .. string.rep('\0', 9 - #found)
  end

  -- A word is the bytes that hold a field, as a number. Its name has its first byte.
  local word0, word4 = struct.unpack('>I4I4', found)

  -- A plan that is refused writes nothing.
  local admitted = word0 >= min1
  if not admitted then
    -- Reply with the bytes found, each target's presence, and 0 for refused.
    replies[replyCount + 1] = found
    replies[replyCount + 2] = '10'
    replyCount = replyCount + 2
    return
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

  -- Write.
  local reply = call('SETRANGE', key, '0', changed)
  if type(reply) == 'table' and reply.err then
    return { plan, 1, reply.err, 0 }
  end

  -- Reply with the bytes found, each target's presence, and 1 for applied.
  replies[replyCount + 1] = found
  replies[replyCount + 2] = '11'
  replyCount = replyCount + 2
end

local reports
for plan = 1, plans do
  local report = run(plan)
  if report then
    reports = reports or {}
    reports[#reports + 1] = report
  end
end
return reports and { table.concat(replies), reports } or table.concat(replies)
