#!lua flags=allow-oom
-- What followers and the trim do to one stream, KEYS[1]. ARGV[1] names a function below, and the
-- rest are its arguments. Each is safe to repeat. They run on a full server, to let it be emptied.
--
-- A follower's cursor is the last delivered id of the consumer group with its name. XREADGROUP
-- would move that before the changes were handled, and hand later ones to another process.

local stream, verbs = KEYS[1], {}

local function timeOf(id)
  return tonumber(id:match('^%d+'))
end

local function isAfter(id, other)
  if timeOf(id) ~= timeOf(other) then
    return timeOf(id) > timeOf(other)
  end
  return tonumber(id:match('%d+$')) > tonumber(other:match('%d+$'))
end

-- By name, with the properties that XINFO gives.
local function readGroups()
  local groups = {}
  for _, properties in ipairs(redis.call('XINFO', 'GROUPS', stream)) do
    local group = {}
    for i = 1, #properties, 2 do
      group[properties[i]] = properties[i + 1]
    end
    groups[group.name] = group
  end
  return groups
end

local function firstIdFrom(start)
  local posting = redis.call('XRANGE', stream, start, '+', 'COUNT', 1)[1]
  return posting and posting[1]
end

-- The oldest posting that a group still needs, if any. Only a group that another program reads
-- with XREADGROUP has pending ones. They lie after the cursor if that has been set back.
local function firstNeededBy(group)
  local cursor = group['last-delivered-id']
  local pending = group.pending > 0 and redis.call('XPENDING', stream, group.name)[2]
  if pending and not isAfter(pending, cursor) then
    return firstIdFrom(pending)
  end
  return firstIdFrom('(' .. cursor)
end

-- Gives lists of a range's first postings to a function, also as MessagePack, and returns whether it
-- stopped because it had enough bytes. Postings differ in size, so each step goes by the last.
local function readSome(start, stop, enoughBytes, visit)
  local count, bytesLeft = 1, tonumber(enoughBytes)
  while bytesLeft > 0 do
    local postings = redis.call('XRANGE', stream, start, stop, 'COUNT', count)
    if #postings == 0 then
      return false
    end
    local packed = cmsgpack.pack(postings)
    visit(postings, packed)
    start, bytesLeft = '(' .. postings[#postings][1], bytesLeft - #packed
    count = math.min(2 * count, 32, math.ceil(#postings * bytesLeft / #packed))
  end
  return true
end

-- Replies with the cursor, whether there may be more, and lists of the postings after the cursor.
function verbs.read(follower, enoughBytes)
  local group = readGroups()[follower]
  if not group then
    redis.call('XGROUP', 'CREATE', stream, follower, '0')
  end

  local cursor = group and group['last-delivered-id'] or '0-0'
  local reply = { cursor, 0 }
  local isFull = readSome('(' .. cursor, '+', enoughBytes, function(_, packed)
    reply[#reply + 1] = packed
  end)
  reply[2] = isFull and 1 or 0
  return reply
end

-- After a failover the id can be that of another posting, which nobody has handled.
function verbs.acknowledge(follower, id, nonce)
  local group, posting = readGroups()[follower], redis.call('XRANGE', stream, id, id)[1]
  if not (group and posting and posting[2][2] == nonce) then
    return 0
  end
  if isAfter(id, group['last-delivered-id']) then
    redis.call('XGROUP', 'SETID', stream, follower, id)
  end
  return 1
end

-- Replies with the age of the oldest posting, and then with each group's name and lag.
function verbs.lags()
  local time = redis.call('TIME')
  local now = time[1] * 1000 + math.floor(time[2] / 1000)
  local function ageOf(id)
    return id and math.max(0, now - timeOf(id)) or 0
  end

  local reply = { ageOf(firstIdFrom('-')) }
  for name, group in pairs(readGroups()) do
    reply[#reply + 1] = name
    reply[#reply + 1] = ageOf(firstNeededBy(group))
  end
  return reply
end

function verbs.forget(follower)
  return redis.call('XGROUP', 'DESTROY', stream, follower)
end

-- An item that another program has added counts as one.
local function countRows(posting)
  local changes = posting[2][4] or ''
  local hasHeader = #changes > 5 and changes:byte() == 0xDD
  return hasHeader and struct.unpack('>I4', changes, 2) or 1
end

-- Removes some postings from a time or before that no group needs, and replies with how many rows
-- they had. A follower without a group has not come to this stream yet, and needs all of it.
function verbs.trim(cutoff, enoughBytes, ...)
  local groups = readGroups()
  for _, follower in ipairs({ ... }) do
    if not groups[follower] then
      return 0
    end
  end

  local firstKept = string.format('%.0f-0', math.max(1, cutoff + 1))
  for _, group in pairs(groups) do
    local needed = firstNeededBy(group)
    if needed and isAfter(firstKept, needed) then
      firstKept = needed
    end
  end

  local kept, rows = redis.call('XLEN', stream), 0
  readSome('-', '(' .. firstKept, enoughBytes, function(postings)
    kept = kept - #postings
    for _, posting in ipairs(postings) do
      rows = rows + countRows(posting)
    end
  end)
  if rows > 0 then
    redis.call('XTRIM', stream, 'MAXLEN', string.format('%.0f', kept))
  end
  return rows
end

-- A stream that does not exist has nothing to give or to keep.
if redis.call('EXISTS', stream) == 0 then
  return nil
end
return verbs[ARGV[1]](unpack(ARGV, 2))
