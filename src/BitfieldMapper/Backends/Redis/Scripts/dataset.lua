-- Replies with the server's replication id and its number of keys, or with nil where INFO is not
-- allowed or does not say. The key only picks the server.
local info = redis.pcall('INFO', 'replication', 'keyspace')
local id = type(info) == 'string' and info:match('\nmaster_replid:(%w+)')
if not id then
  return nil
end

local keys = 0
for count in info:gmatch('\ndb%d+:keys=(%d+)') do
  keys = keys + count
end
return { id, keys }
