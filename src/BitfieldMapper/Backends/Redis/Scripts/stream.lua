-- What follow.lua and inspect.lua share. Each works on one stream, KEYS[1]. ARGV[1] names one of its
-- verbs, and the rest are that verb's arguments.

local stream, verbs = KEYS[1], {}

-- A stream that does not exist has nothing to give or to keep.
if redis.call('EXISTS', stream) == 0 then
  return nil
end

local function timeOf(id)
  return tonumber(id:match('^%d+'))
end

local function sequenceOf(id)
  return tonumber(id:match('%d+$'))
end

local function isAfter(id, other)
  if timeOf(id) ~= timeOf(other) then
    return timeOf(id) > timeOf(other)
  end
  return sequenceOf(id) > sequenceOf(other)
end

-- For the lists of names and values that XINFO gives.
local function byName(list)
  local properties = {}
  for i = 1, #list, 2 do
    properties[list[i]] = list[i + 1]
  end
  return properties
end

local function readGroups()
  local groups = {}
  for _, list in ipairs(redis.call('XINFO', 'GROUPS', stream)) do
    local group = byName(list)
    groups[group.name] = group
  end
  return groups
end

local function firstFrom(start)
  return redis.call('XRANGE', stream, start, '+', 'COUNT', 1)[1]
end

-- The oldest posting that a group still needs, if any. Only a group that another program reads
-- with XREADGROUP has pending ones. They lie after the cursor if that has been set back.
local function firstNeededBy(group)
  local cursor = group['last-delivered-id']
  local pending = group.pending > 0 and redis.call('XPENDING', stream, group.name)[2]
  if pending and not isAfter(pending, cursor) then
    return firstFrom(pending)
  end
  return firstFrom('(' .. cursor)
end

-- Gives lists of a range's first postings to a function, also as MessagePack, and returns whether it
-- stopped because it had enough bytes. The command is XRANGE or XREVRANGE.
local function readSome(command, start, stop, enoughBytes, visit)
  local count, bytesLeft = 1, tonumber(enoughBytes)
  while bytesLeft > 0 do
    local postings = redis.call(command, stream, start, stop, 'COUNT', count)
    if #postings == 0 then
      return false
    end

    -- Postings differ in size, so each step goes by the last. One that meets far larger ones is taken back.
    local packed = cmsgpack.pack(postings)
    if #postings > 1 and #packed > tonumber(enoughBytes) then
      count = 1
    else
      visit(postings, packed)
      start, bytesLeft = '(' .. postings[#postings][1], bytesLeft - #packed
      count = math.min(2 * count, 32, math.ceil(#postings * bytesLeft / #packed))
    end
  end
  return true
end
