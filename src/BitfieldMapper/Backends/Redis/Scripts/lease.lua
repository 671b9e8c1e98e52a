#!lua flags=allow-oom
-- KEYS[1] is a hash of a journal's followers. Each value is the Unix millisecond at which a lease
-- ends, a space, and its holder. ARGV[1] names a function below, and the rest are its arguments.

local followers, verbs = KEYS[1], {}
local time = redis.call('TIME')
local now = time[1] * 1000 + math.floor(time[2] / 1000)

-- Nil once the lease has ended.
local function holderOf(lease)
  local endsAt, holder = (lease or ''):match('^(%d+) (.*)$')
  return endsAt and tonumber(endsAt) > now and holder or nil
end

local function isHeldByAnother(follower, holder)
  return (holderOf(redis.call('HGET', followers, follower)) or holder) ~= holder
end

-- Takes or renews a lease, or with a life of zero gives it up. Replies whether it could.
function verbs.hold(follower, holder, life)
  if isHeldByAnother(follower, holder) then
    return 0
  end
  redis.call('HSET', followers, follower, string.format('%.0f', now + life) .. ' ' .. holder)
  return 1
end

function verbs.remove(follower, holder)
  return isHeldByAnother(follower, holder) and 0 or redis.call('HDEL', followers, follower)
end

-- Replies with each follower's name and whether its lease is held, and then with the time.
function verbs.list()
  local reply = redis.call('HGETALL', followers)
  for i = 2, #reply, 2 do
    reply[i] = holderOf(reply[i]) and 1 or 0
  end
  reply[#reply + 1] = now
  return reply
end

return verbs[ARGV[1]](unpack(ARGV, 2))
