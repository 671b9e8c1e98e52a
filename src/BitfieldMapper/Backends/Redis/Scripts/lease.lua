-- KEYS[1] is a hash of a journal's followers. Each value is the Unix millisecond at which a lease
-- ends, a space, and its holder. ARGV[1] names a function below, ARGV[2] is a lease's full life, and
-- the rest are the function's arguments.

local followers, verbs = KEYS[1], {}
local time = redis.call('TIME')
local now = time[1] * 1000 + math.floor(time[2] / 1000)

-- A lease that ends later than this is from before the clock went back.
local latestEnd = now + ARGV[2]

local function parse(lease)
  local endsAt, holder = (lease or ''):match('^(%d+) (.*)$')
  return tonumber(endsAt or 0), holder
end

local function write(follower, endsAt, holder)
  redis.call('HSET', followers, follower, string.format('%.0f', endsAt) .. ' ' .. holder)
end

-- The holder of a lease that ends too late may be alive, so it gets one more life in which to renew.
local function isHeldByAnother(follower, asker)
  local endsAt, holder = parse(redis.call('HGET', followers, follower))
  if endsAt > latestEnd then
    write(follower, latestEnd, holder)
  end
  return endsAt > now and holder ~= asker
end

-- Replies whether it could.
local function take(follower, holder, endsAt)
  if isHeldByAnother(follower, holder) then
    return 0
  end
  write(follower, endsAt, holder)
  return 1
end

function verbs.hold(follower, holder)
  return take(follower, holder, latestEnd)
end

-- No clock can go back to before this end.
function verbs.release(follower, holder)
  return take(follower, holder, 0)
end

function verbs.remove(follower, holder)
  return isHeldByAnother(follower, holder) and 0 or redis.call('HDEL', followers, follower)
end

-- Replies with each follower's name and whether its lease is held. It writes nothing.
function verbs.list()
  local reply = redis.call('HGETALL', followers)
  for i = 2, #reply, 2 do
    local endsAt = parse(reply[i])
    reply[i] = endsAt > now and endsAt <= latestEnd and 1 or 0
  end
  return reply
end

return verbs[ARGV[1]](unpack(ARGV, 3))
