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

-- A full server refuses only a script's first write, which this never is.
local function post(stream, rows, nonce)
  if rows and #rows > 1 then
    rows[1] = struct.pack('>BI4', 0xDD, (#rows - 1) / 2)
    local reply = redis.pcall('XADD', stream, '*', 'nonce', nonce, 'changes', table.concat(rows))
    if type(reply) == 'table' then
      error('Changes were written, but the journal did not take them: ' .. reply.err)
    end
  end
end
