-- Sets KEYS[1] to ARGV[2] if its value is ARGV[1], where an empty text stands for a missing key.
-- Replies whether it did.
if (redis.call('GET', KEYS[1]) or '') ~= ARGV[1] then
  return 0
end
redis.call('SET', KEYS[1], ARGV[2])
return 1
