-- What followers and the trim do to a stream. Each verb is safe to repeat, and runs on a full server,
-- to let it be emptied. stream.lua stands before this text.
--
-- A follower's cursor is the last delivered id of the consumer group with its name. XREADGROUP
-- would move that before the changes were handled, and hand later ones to another process.

-- Replies with a follower's cursor. One that has none gets the given id.
function verbs.open(follower, id)
  local group = readGroups()[follower]
  if group then
    return group['last-delivered-id']
  end
  redis.call('XGROUP', 'CREATE', stream, follower, id)
  return id
end

-- Replies with the cursor, whether there may be more, and lists of the postings after the cursor.
function verbs.read(follower, enoughBytes)
  local cursor = verbs.open(follower, '0-0')
  local reply = { cursor, 0 }
  local isFull = readSome('XRANGE', '(' .. cursor, '+', enoughBytes, function(_, packed)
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

function verbs.forget(follower)
  return redis.call('XGROUP', 'DESTROY', stream, follower)
end

-- An item that another program has added counts as one.
local function countRows(posting)
  local changes = posting[2][4] or ''
  local hasHeader = #changes > 5 and changes:byte() == 0xDD
  return hasHeader and struct.unpack('>I4', changes, 2) or 1
end

-- Removes some postings up to an id that no group needs, and replies with how many rows they had.
-- A follower without a group has not come to this stream yet, and needs all of it.
function verbs.trim(lastOld, enoughBytes, ...)
  local groups = readGroups()
  for _, follower in ipairs({ ... }) do
    if not groups[follower] then
      return 0
    end
  end

  local bound, stop = lastOld, lastOld
  for _, group in pairs(groups) do
    local needed = firstNeededBy(group)
    if needed and not isAfter(needed[1], bound) then
      bound, stop = needed[1], '(' .. needed[1]
    end
  end

  local kept, rows = redis.call('XLEN', stream), 0
  readSome('XRANGE', '-', stop, enoughBytes, function(postings)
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

return verbs[ARGV[1]](unpack(ARGV, 2))
