-- The meaning of a plan on the server. Change.cs is its twin in C#.
--
-- ARGV[1] is MessagePack that PlanMessage.cs writes: a list of plans, each a list of targets.
-- KEYS has a key for each target. For a plan that runs once, the last key is its receipt, and
-- ARGV[2] to ARGV[4] are the receipt's fingerprint, life and ending.
--
-- Nothing can undo a write, so all that can fail comes before a plan's first one. No command's
-- error is raised: each goes into the reply, which says whether its plan had written by then.

local function errorOf(reply)
  return type(reply) == 'table' and reply.err
end

-- Lua numbers are doubles, so a field is compared in a high and a low part that each fit one.
-- The modulus drops the bits before the field, and the bias puts negative values first.
local function passes(checks, bytes)
  local passed = false
  for i = 1, #checks, 9 do
    local start, format, bias, modulus, minHigh, minLow, maxHigh, maxLow, orNext =
      unpack(checks, i, i + 8)
    local top, high, low = struct.unpack(format, bytes, start)
    high = (top * 4294967296 + high + bias) % modulus
    passed = passed
      or (high > minHigh or high == minHigh and low >= minLow)
        and (high < maxHigh or high == maxHigh and low <= maxLow)
    if not orNext then
      if not passed then
        return false
      end
      passed = false
    end
  end
  return true
end

-- Returns a range's bytes and whether its key exists, or nil and an error.
local function read(key, first, last, length, needsPresence, initial)
  local bytes = redis.pcall('GETRANGE', key, first, last)
  if errorOf(bytes) then
    return nil, bytes.err
  end
  if #bytes == 0 and needsPresence then
    local count = redis.pcall('EXISTS', key)
    if errorOf(count) then
      return nil, count.err
    end
    if count == 0 then
      return initial or string.rep('\0', length), false
    end
  end
  if #bytes ~= length then
    bytes = bytes:sub(1, length) .. string.rep('\0', length - #bytes)
  end
  return bytes, true
end

-- Asks the ACL about a write, or makes it, so that both see the same arguments.
local function pass(action, writes, i)
  local key, command = writes[i + 1], writes[i + 2]
  return action(command[1], key, unpack(command, 2))
end

-- If a write fails, returns the error, its target, and whether an earlier write was made.
local function write(writes)
  -- Redis refuses only a script's first write for its own reasons, but an ACL can refuse any.
  for i = 4, #writes, 3 do
    -- The question raises an error for a command that the server lacks.
    local _, answer = pcall(pass, redis.acl_check_cmd, writes, i)
    if answer ~= true then
      return answer or "NOPERM this user may not run '" .. writes[i + 2][1] .. "' on this key", writes[i]
    end
  end
  for i = 1, #writes, 3 do
    local problem = errorOf(pass(redis.pcall, writes, i))
    if problem then
      return problem, writes[i], i > 1
    end
  end
end

local function add(writes, target, key, command)
  local count = #writes
  writes[count + 1], writes[count + 2], writes[count + 3] = target, key, command
end

-- Returns the reply, or nil and what write returns.
local function run(targets, keysBefore, receipt)
  local found, presence, admitted, writes = {}, '', true, {}
  for i, target in ipairs(targets) do
    local key = KEYS[keysBefore + i]
    local first, last, length, requires, expected, checks, creation, commands = unpack(target)
    local bytes, exists = read(key, first, last, length, requires or creation, creation and creation[2])
    if not bytes then
      return nil, exists, i
    end

    found[i] = bytes
    presence = presence .. (exists and '1' or '0')
    admitted = admitted
      and requires ~= (exists and 'missing' or 'present')
      and (not expected or bytes == expected)
      and passes(checks, bytes)

    -- A change of the expiry alone creates no key.
    if creation and not exists and commands[1] and commands[1][1]:sub(1, 1) ~= 'P' then
      add(writes, i, key, creation)
    end
    for _, command in ipairs(commands) do
      add(writes, i, key, command)
    end
  end

  found = table.concat(found)
  local reply = found .. presence .. (admitted and '1' or '0')
  writes = admitted and writes or {}
  if receipt then
    reply = ARGV[2] .. (ARGV[4] == '' and found or reply .. ARGV[4])
    add(writes, 1, receipt, { 'SET', reply, 'PX', ARGV[3] })
  end

  local problem, target, hasWritten = write(writes)
  return not problem and reply, problem, target, hasWritten
end

-- The reply is the plans' replies end to end. If any plan fails, a list of failures follows. Each
-- has the plan, the target, the error, and 0 if the plan wrote nothing. Target 0 is the receipt.
local receipt = ARGV[2] and KEYS[#KEYS]
local earlier = receipt and redis.pcall('GET', receipt)
if errorOf(earlier) then
  return { '', { { 1, 0, earlier.err, 0 } } }
elseif earlier then
  return earlier
end

local replies, failures, keysBefore = {}, nil, 0
for plan, targets in ipairs(cmsgpack.unpack(ARGV[1])) do
  local reply, problem, target, hasWritten = run(targets, keysBefore, receipt)
  if reply then
    replies[#replies + 1] = reply
  else
    failures = failures or {}
    failures[#failures + 1] = { plan, target, problem, hasWritten and 1 or 0 }
  end
  keysBefore = keysBefore + #targets
end
return failures and { table.concat(replies), failures } or table.concat(replies)
