-- Replies with this server process's id and role, or with nil where INFO is not allowed.
local info = redis.pcall('INFO', 'server', 'replication')
local id = type(info) == 'string' and info:match('run_id:(%w+)')
return id and id .. ' ' .. (info:match('role:(%a+)') or '')
