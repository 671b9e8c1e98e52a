-- Writes ARGV[1] over KEYS[1], if it exists; given a scratch key, ORs it in instead. Replies with the rise in its count.
if redis.call('EXISTS', KEYS[1]) == 0 then
  return nil
end

local before, bytes = redis.call('BITCOUNT', KEYS[1]), ARGV[1]
if KEYS[2] then
  -- A BITOP straight into the key would clear its expiry.
  redis.call('SET', KEYS[2], bytes)
  redis.call('BITOP', 'OR', KEYS[2], KEYS[2], KEYS[1])
  bytes = redis.call('GETDEL', KEYS[2])
end
redis.call('SETRANGE', KEYS[1], 0, bytes)
return redis.call('BITCOUNT', KEYS[1]) - before
