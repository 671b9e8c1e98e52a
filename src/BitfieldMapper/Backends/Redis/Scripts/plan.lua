-- The meaning of a plan on the server. Change.cs is its twin in C#.
--
-- KEYS has a key for each target of each plan, then one for each receipt, and then the stream of
-- each journal. ARGV[1] is the list of plans, as MessagePack that PlanMessage.cs writes. The other
-- arguments are a nonce for each stream. posting.lua and numbers.lua stand before this text.
--
-- The reply is the plans' replies end to end. A plan's reply is the bytes that it found, a '1' or
-- '0' for the presence of each target, and one for whether it applied. A plan that has run before,
-- or that fails, has a report instead. If there are any, the reply is { replies, reports }:
--   { plan, receipt }                 it has run before, and this is what it stored then
--   { plan, target, error, written }  it failed; written is 0 if it wrote nothing
-- Plans and targets count from 1. Target 0 is the look for the receipt, and -n the journal of
-- target n.
--
-- Nothing can undo a write, so all that can fail comes before a plan's first one.

local function errorOf(reply)
  return type(reply) == 'table' and reply.err
end

-- Lua numbers are doubles, so a field is compared as a high and a low number that each fit one.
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

-- Returns an error, or nil and then a range's bytes and whether its key exists.
local function read(key, first, last, length, needsPresence, initial)
  local bytes = redis.pcall('GETRANGE', key, first, last)
  if errorOf(bytes) then
    return bytes.err
  end
  if #bytes == 0 and needsPresence then
    local count = redis.pcall('EXISTS', key)
    if errorOf(count) then
      return count.err
    end
    if count == 0 then
      return nil, initial or string.rep('\0', length), false
    end
  end
  if #bytes ~= length then
    bytes = bytes:sub(1, length) .. string.rep('\0', length - #bytes)
  end
  return nil, bytes, true
end

-- Asks the ACL about a write, or makes it, so that both see the same arguments.
local function pass(action, write)
  return action(write.command[1], write.key, unpack(write.command, 2))
end

-- Returns a report if a write fails.
local function writeAll(plan, writes)
  -- Redis refuses only a script's first write for its own reasons, but an ACL can refuse any.
  for i = 2, #writes do
    -- The question raises an error for a command that the server lacks.
    local _, answer = pcall(pass, redis.acl_check_cmd, writes[i])
    if answer ~= true then
      local refusal = "NOPERM this user may not run '" .. writes[i].command[1] .. "' on this key"
      return { plan, writes[i].target, answer or refusal, 0 }
    end
  end
  for i, write in ipairs(writes) do
    local problem = errorOf(pass(redis.pcall, write))
    if problem then
      return { plan, write.target, problem, i - 1 }
    end
  end
end

-- Journals count from 1.
local rowsByJournal = {}

local function streamOf(journal)
  local journals = #ARGV - 1
  return KEYS[#KEYS - journals + journal]
end

-- Returns a report unless the journal of each audited target takes rows.
local function openPostings(plan, audited)
  for _, target in ipairs(audited) do
    if not rowsByJournal[target.journal] then
      local rows, problem = openPosting(streamOf(target.journal))
      if problem then
        return { plan, -target.number, problem, 0 }
      end
      rowsByJournal[target.journal] = rows
    end
  end
end

-- A deleted record has its initial values. Its key is not read, because a node that is handing
-- over its slot refuses every command on a missing key.
local function readAgain(target)
  local length = #target.found
  if target.isDeleted then
    return target.initial or string.rep('\0', length)
  end
  local stored = redis.pcall('GETRANGE', target.key, target.first, target.last)
  return stored .. string.rep('\0', length - #stored)
end

-- Adds a row for each value of a target that is no longer as it was found.
local function addRows(target)
  local rows, stored = rowsByJournal[target.journal], readAgain(target)
  for _, value in ipairs(target.values) do
    local before = numberIn(target.found, unpack(value, 2))
    local after = numberIn(stored, unpack(value, 2))
    if before ~= after then
      rows[#rows + 1] = target.subject
      rows[#rows + 1] = value[1] .. before .. after
    end
  end
end

-- Returns a report, or nil and then the plan's reply.
local function run(plan, targets, receipt, keysBefore)
  local keyNumber, fingerprint, life, ending, keepsOutcome = unpack(receipt or {})
  local stored = receipt and redis.pcall('GET', KEYS[keyNumber])
  if errorOf(stored) then
    return { plan, 0, stored.err, 0 }
  elseif stored then
    return { plan, stored }
  end

  local found, presence, isCurrent, admitted, writes, audited = {}, '', true, true, {}, nil
  for i, target in ipairs(targets) do
    local key = KEYS[keysBefore + i]
    local first, last, length, requires, expected, premises, checks, creation, writesBits,
      commands, audit = unpack(target)
    local initial = creation and creation[2]
    local problem, bytes, exists = read(key, first, last, length, requires or creation, initial)
    if problem then
      return { plan, i, problem, 0 }
    end

    found[i] = bytes
    presence = presence .. (exists and '1' or '0')
    isCurrent = isCurrent and (not premises or passes(premises, bytes))
    admitted = admitted
      and isCurrent
      and requires ~= (exists and 'missing' or 'present')
      and (not expected or bytes == expected)
      and passes(checks, bytes)

    -- A change of the expiry alone creates no key.
    if creation and writesBits and not exists then
      writes[#writes + 1] = { target = i, key = key, command = creation }
    end
    for _, command in ipairs(commands) do
      writes[#writes + 1] = { target = i, key = key, command = command }
    end
    if audit then
      audited = audited or {}
      audited[#audited + 1] = {
        number = i, journal = audit[1], isDeleted = audit[2], subject = audit[3], values = audit[4],
        key = key, first = first, last = last, initial = initial, found = bytes,
      }
    end
  end

  found = table.concat(found)
  local reply = found .. presence .. (admitted and '1' or '0')
  writes = admitted and writes or {}
  -- A premise that fails gives no result to keep.
  if receipt and (admitted or keepsOutcome and isCurrent) then
    local kept = fingerprint
    if keepsOutcome then
      -- A receipt without an ending is of the short form, which keeps only the bytes found.
      kept = kept .. (ending and reply .. ending or found)
    end
    writes[#writes + 1] = { target = 1, key = KEYS[keyNumber], command = { 'SET', kept, 'PX', life } }
  end
  if not (admitted and audited) then
    return writeAll(plan, writes), reply
  end

  local report = openPostings(plan, audited) or writeAll(plan, writes)
  if not report then
    for _, rows in pairs(rowsByJournal) do
      startWrite(rows)
    end
    for _, target in ipairs(audited) do
      addRows(target)
    end
  end
  return report, reply
end

local replies, reports, keysBefore = {}, {}, 0
for plan, message in ipairs(cmsgpack.unpack(ARGV[1])) do
  local targets, receipt = unpack(message)
  local report, reply = run(plan, targets, receipt, keysBefore)
  if report then
    reports[#reports + 1] = report
  else
    replies[#replies + 1] = reply
  end
  keysBefore = keysBefore + #targets
end
for journal, rows in pairs(rowsByJournal) do
  post(streamOf(journal), rows, ARGV[1 + journal])
end
return #reports > 0 and { table.concat(replies), reports } or table.concat(replies)
