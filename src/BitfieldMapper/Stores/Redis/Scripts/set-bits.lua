-- Gives the bits ARGV[2..] of KEYS[1] the value ARGV[1], if the key exists. Replies with how many changed.
if redis.call('EXISTS', KEYS[1]) == 0 then
  return nil
end

local changed = 0
for i = 2, #ARGV do
  changed = changed + math.abs(redis.call('SETBIT', KEYS[1], ARGV[i], ARGV[1]) - ARGV[1])
end
return changed
