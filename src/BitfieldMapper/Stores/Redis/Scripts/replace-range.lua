-- Writes ARGV[2] over the bytes ARGV[3] to ARGV[4] of KEYS[1] if they still hold ARGV[1]. Replies with whether it did.
local stored = redis.call('GETRANGE', KEYS[1], ARGV[3], ARGV[4])
if stored .. string.rep('\0', #ARGV[1] - #stored) ~= ARGV[1] then
  return 0
end

-- A write that changes nothing at the page's last bit, ARGV[5], gives a new page its full size.
redis.call('BITFIELD', KEYS[1], 'INCRBY', 'u1', ARGV[5], '0')
redis.call('SETRANGE', KEYS[1], ARGV[3], ARGV[2])
return 1
