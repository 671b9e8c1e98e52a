-- Runs BITOPs into scratch keys, and replies with the command ARGV[1] on the last. It deletes them
-- all, even after an error. The first ARGV[2] keys are inputs, and the rest are scratch keys.
-- Each BITOP is an operator, a count, and that many positions in KEYS.
local inputs, at, reply = tonumber(ARGV[2]), 3, nil
local cleanUp = { 'DEL', unpack(KEYS, inputs + 1) }
if not redis.acl_check_cmd(unpack(cleanUp)) then
  return redis.error_reply("NOPERM this user may not run 'DEL'")
end

for result = inputs + 1, #KEYS do
  local sources = {}
  for i = 1, tonumber(ARGV[at + 1]) do
    sources[i] = KEYS[tonumber(ARGV[at + 1 + i])]
  end
  reply = redis.pcall('BITOP', ARGV[at], KEYS[result], unpack(sources))
  if type(reply) == 'table' then
    break
  end
  at = at + 2 + #sources
end

if type(reply) ~= 'table' then
  reply = redis.pcall(ARGV[1], KEYS[#KEYS])
end
redis.pcall(unpack(cleanUp))
return reply
