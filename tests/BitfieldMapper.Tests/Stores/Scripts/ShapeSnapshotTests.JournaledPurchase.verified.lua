-- Runs any number of plans of one shape. plan.lua describes the keys and the reply.

-- Returns a report, or nil and then the plan's reply: the bytes found, and the flags.
local function run(plan, rows, journalError, min1, amount1, rowStart1)
  -- Read 8 bytes. An error is a table of length 0, so one comparison passes the usual case.
  local key = KEYS[plan]
  local found = redis.pcall('GETRANGE', key, '0', '7')
  if #found ~= 8 then
    if type(found) == 'table' and found.err then
      return { plan, 1, found.err, 0 }
    end
    found = found:sub(1, 8) .. string.rep('\0', 8 - #found)
  end

  -- A word is the bytes that hold a field, as a number. Its name has its first byte.
  local word0 = struct.unpack('>I4', found)

  -- A plan that is refused writes nothing.
  local admitted = word0 >= min1
  if not admitted then
    return nil, found, '10'
  end

  -- Nothing is written that the journal would not take.
  if journalError then
    return { plan, -1, journalError, 0 }
  end

  -- The journaled numbers, as they were found.
  local before1 = word0

  -- OVERFLOW WRAP INCRBY u32 0
  do
    local old = word0
    local new = (old + amount1) % 4294967296
    word0 = word0 + new - old
  end

  -- The new bytes, up to the last that changes.
  local changed = struct.pack('>I4', word0)

  -- Write.
  local reply = redis.pcall('SETRANGE', key, '0', changed)
  if type(reply) == 'table' and reply.err then
    return { plan, 1, reply.err, 0 }
  end

  -- A row for each that has changed.
  local after1 = word0
  if after1 ~= before1 then
    rows[#rows + 1] = rowStart1
    rows[#rows + 1] = cmsgpack.pack(before1, after1)
  end
  return nil, found, '11'
end

local rows, journalError = openPosting(KEYS[#KEYS])

-- A plan that comes alone needs no list.
if (#KEYS - 1) == 1 then
  local report, found, flags = run(1, rows, journalError, struct.unpack('>ddI4c0', ARGV[1], 1))
  post(KEYS[#KEYS], rows, ARGV[2])
  if report then
    return { { report } }
  end
  return found .. flags
end

local replies, replyCount, nextValue, reports = { '', '' }, 0, 1, nil
for plan = 1, (#KEYS - 1) do
  startWrite(rows)
  local min1, amount1, rowStart1, afterValues = struct.unpack('>ddI4c0', ARGV[1], nextValue)
  nextValue = afterValues
  local report, found, flags = run(plan, rows, journalError, min1, amount1, rowStart1)
  if report then
    reports = reports or {}
    reports[#reports + 1] = report
  else
    replies[replyCount + 1] = found
    replies[replyCount + 2] = flags
    replyCount = replyCount + 2
  end
end
post(KEYS[#KEYS], rows, ARGV[2])
return reports and { table.concat(replies), reports } or table.concat(replies)
