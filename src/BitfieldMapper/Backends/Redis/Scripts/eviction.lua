-- Replies with the server's maxmemory-policy and how many keys it has evicted, or with nil where INFO
-- is not allowed or does not say. The key only picks the server.
local info = redis.pcall('INFO', 'memory', 'stats')
local policy = type(info) == 'string' and info:match('\nmaxmemory_policy:([%w-]+)')
return policy and { policy, info:match('\nevicted_keys:(%d+)') or '0' }
