-- What is only read of a stream, and so can be asked of a server that takes no writes. stream.lua
-- stands before this text.

local function readClock()
  local time = redis.call('TIME')
  return time[1] * 1000 + math.floor(time[2] / 1000)
end

-- An id never goes back, so a posting has a time of its own while the clock is behind the stream.
local function writtenAt(posting)
  local fields = posting[2]
  return fields[#fields - 1] == 'time' and tonumber(fields[#fields]) or timeOf(posting[1])
end

-- Replies with the age of the oldest posting, and then with each group's name and lag. A posting from
-- before the clock went back has no known age. So that it is noticed, its distance from now stands in.
function verbs.lags()
  local now = readClock()
  local function ageOf(posting)
    return posting and math.abs(now - writtenAt(posting)) or 0
  end

  local reply = { ageOf(firstFrom('-')) }
  for name, group in pairs(readGroups()) do
    reply[#reply + 1] = name
    reply[#reply + 1] = ageOf(firstNeededBy(group))
  end
  return reply
end

-- In a stream that is ahead of the clock, all that was written since the clock went back has the
-- newest id's time. This searches those postings by halves for the last that was written by a cutoff.
local function findLastOldAhead(newestId, cutoff, now)
  local low, high, found = 0, sequenceOf(newestId), nil
  while low <= high do
    local middle = math.floor((low + high) / 2)
    local posting = firstFrom(string.format('%.0f-%.0f', timeOf(newestId), middle))
    local time = writtenAt(posting)
    if time > cutoff and time <= now then
      high = middle - 1
    else
      low = middle + 1
      found = time <= cutoff and posting[1] or found
    end
  end
  return found
end

-- Replies with the id up to which the postings have reached an age, or with nil if none has.
function verbs.lastOld(age)
  local info = byName(redis.call('XINFO', 'STREAM', stream))
  if info.length == 0 then
    return nil
  end

  local oldestId, newestId = info['first-entry'][1], info['last-entry'][1]
  if age == '0' then
    return newestId
  end

  local now = readClock()
  local cutoff = math.max(0, now - age)
  local ahead = timeOf(newestId) > now and findLastOldAhead(newestId, cutoff, now)
  local last = ahead or string.format('%.0f-%.0f', cutoff, 2 ^ 53)
  return not isAfter(oldestId, last) and last or nil
end

-- Replies with lists of the postings from an id on back.
function verbs.history(start, enoughBytes)
  local reply = {}
  readSome('XREVRANGE', start, '-', enoughBytes, function(_, packed)
    reply[#reply + 1] = packed
  end)
  return reply
end

return verbs[ARGV[1]](unpack(ARGV, 2))
