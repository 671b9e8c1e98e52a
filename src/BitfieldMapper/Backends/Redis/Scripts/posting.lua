-- A script adds all its rows to a journal's stream at its end, as one posting.
-- docs/storage-format.md specifies it.

-- Returns a list that takes two items for each row, or nil and then why the stream takes none.
-- Its first item is left for the number of rows.
local function openPosting(stream)
  local length = redis.pcall('XLEN', stream)
  if type(length) == 'table' then
    return nil, length.err
  end
  local _, answer = pcall(redis.acl_check_cmd, 'XADD', stream, '*', 'nonce', '0', 'changes', '')
  if answer ~= true then
    return nil, answer or "NOPERM this user may not run 'XADD' on this key"
  end
  return { '', nil, nil }
end

-- Comes before each plan's rows, so that a follower can tell one write from the next.
local function startWrite(rows)
  if rows and #rows > 1 then
    local starts, position = rows.starts or {}, (#rows - 1) / 2
    if starts[#starts] ~= position then
      starts[#starts + 1] = position
    end
    rows.starts = starts
  end
end

-- A stream refuses an id from before its last. The clock has then gone back, and the posting needs a
-- time of its own. Where TIME is not allowed, it goes without.
local function append(stream, ...)
  local time = redis.pcall('TIME')
  if time.err then
    return redis.pcall('XADD', stream, '*', ...)
  end

  local now = time[1] .. ('00000' .. time[2]):sub(-6, -4)
  local reply = redis.pcall('XADD', stream, now .. '-*', ...)
  if type(reply) ~= 'table' then
    return reply
  end

  local fields = { ... }
  table.insert(fields, 'time')
  table.insert(fields, now)
  return redis.pcall('XADD', stream, '*', unpack(fields))
end

-- A full server refuses only a script's first write, which this never is.
local function post(stream, rows, nonce)
  if not rows or #rows == 1 then
    return
  end

  local count, starts = (#rows - 1) / 2, rows.starts
  rows[1] = struct.pack('>BI4', 0xDD, count)
  if starts and starts[#starts] == count then
    starts[#starts] = nil
  end

  local changes, reply = table.concat(rows), nil
  if starts and #starts > 0 then
    reply = append(stream, 'nonce', nonce, 'changes', changes, 'starts', cmsgpack.pack(starts))
  else
    reply = append(stream, 'nonce', nonce, 'changes', changes)
  end
  if type(reply) == 'table' then
    error('Changes were written, but the journal did not take them: ' .. reply.err)
  end
end
