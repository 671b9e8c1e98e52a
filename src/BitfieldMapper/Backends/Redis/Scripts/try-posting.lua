-- For the server check: posts one row to the stream KEYS[1], with no record beside it. ARGV[1] is
-- the row up to its numbers, and those are read from the 16 bytes of ARGV[3].
local rows, problem = openPosting(KEYS[1])
if problem then
  return redis.error_reply(problem)
end
rows[2] = ARGV[1]
rows[3] = numberIn(ARGV[3], 0, 64, true) .. numberIn(ARGV[3], 64, 64, true)
post(KEYS[1], rows, ARGV[2])
return redis.call('PEXPIRE', KEYS[1], ARGV[4])
