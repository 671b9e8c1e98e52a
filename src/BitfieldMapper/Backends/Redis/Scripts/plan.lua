-- The meaning of a plan on the server. Change.cs is its twin in C#.
--
-- KEYS has a key for each target of each plan, then one for each receipt, and then the stream of
-- each journal. ARGV[1] has the plans, and the other arguments are a nonce for each stream.
-- ranges.lua stands before this text, and so does audits.lua if there is a stream.
--
-- A plan's reply is the bytes that it found, a '1' or '0' for the presence of each target, and one
-- for whether it applied. The script's reply is the plans' replies end to end, as one string or as
-- a list of strings. Lua hashes every byte of a new string, so long ones are better left apart.
-- A lone plan may leave out flags that are all '1'.
--
-- A plan that has run before, or that fails, has a report instead. The reports are a list, and the
-- last item of the script's reply:
--   { plan, receipt }                 it has run before, and this is what it stored then
--   { plan, target, error, written }  it failed; written is 0 if it wrote nothing
-- Plans and targets count from 1. Target 0 is the look for the receipt, and -n the journal of
-- target n.
--
-- Nothing can undo a write, so all that can fail comes before a plan's first one.

-- ARGV[1] is a run of MessagePack values, which PlanMessage.cs writes. take(message, count, at)
-- returns where the next value starts, and then count values. That spares a table for each plan.
local message, take = ARGV[1], cmsgpack.unpack_limit

-- Returns where the checks end, and whether they pass. One that starts at 0 lies outside the bytes
-- found, and names its own.
--
-- Lua numbers are doubles, so a field is compared as a high and a low number that each fit one.
-- The modulus drops the bits before the field, and the bias puts negative values first.
local function check(at, count, found, key, initial)
  local allPass, passed = true, false
  for _ = 1, count do
    local after, start, format, bias, modulus, minHigh, minLow, maxHigh, maxLow, orNext = take(message, 9, at)
    local bytes = found
    if start == 0 then
      local first, last, length
      after, first, last, length = take(message, 3, after)
      bytes, start = read(key, first, last, length, initial), 1
    end
    at = after

    local top, high, low = struct.unpack(format, bytes, start)
    high = (top * 4294967296 + high + bias) % modulus
    passed = passed
      or (high > minHigh or high == minHigh and low >= minLow)
        and (high < maxHigh or high == maxHigh and low <= maxLow)
    if not orNext then
      allPass, passed = allPass and passed, false
    end
  end
  return at, allPass
end

-- A write is its target's number, and then a command's words. Returns a report if one fails.
local function writeAll(plan, writes, count)
  -- Redis refuses only a script's first write for its own reasons, but an ACL can refuse any.
  for i = 2, count do
    -- The question raises an error for a command that the server lacks.
    local _, answer = pcall(redis.acl_check_cmd, unpack(writes[i], 2))
    if answer ~= true then
      local refusal = "NOPERM this user may not run '" .. writes[i][2] .. "' on this key"
      return { plan, writes[i][1], answer or refusal, 0 }
    end
  end
  for i = 1, count do
    local reply = redis.pcall(unpack(writes[i], 2))
    if type(reply) == 'table' and reply.err then
      return { plan, writes[i][1], reply.err, i - 1 }
    end
  end
end

-- Returns where its values end, and then an error; or nil, whether the key exists, whether that is
-- as required, and for a missing key whether it had to be loaded, its initial bytes and the write
-- that creates it.
local function findPresence(at, target, key, isEmpty)
  local after, requires, runs, creates, life = take(message, 4, at)
  local count = isEmpty and redis.pcall('EXISTS', key)
  if type(count) == 'table' then
    return after, count.err
  elseif count ~= 0 then
    return after, nil, true, requires ~= 'missing'
  end

  local initial = runs and expand(runs)
  local creation = life and { target, 'SET', key, initial, 'PX', life } or { target, 'SET', key, initial }
  return after, nil, false, requires ~= 'present', requires == 'loaded', initial, creates and creation
end

-- Adds the plan's reply after the first pieces, and returns their new count; or nil and a report.
local function run(plan, at, targets, keysBefore, receiptKey, writes, pieces, pieceCount)
  local fingerprint, life, ending, keepsOutcome
  if receiptKey then
    at, fingerprint, life, ending, keepsOutcome = take(message, 4, at)
    local stored = redis.pcall('GET', receiptKey)
    if stored then
      return nil, stored.err and { plan, 0, stored.err, 0 } or { plan, stored }
    end
  end

  local firstPiece, flags, isCurrent, admitted, writeCount, audits = pieceCount + 1, '', true, true, 0, nil
  for target = 1, targets do
    local key = KEYS[keysBefore + target]
    local first, last, length, isReplied, expected, needsPresence, premises, checks, commands, journal
    at, first, last, length, isReplied, expected, needsPresence, premises, checks, commands, journal =
      take(message, 10, at)
    local found, isEmpty = read(key, first, last, length)
    local problem, exists, isAsRequired, isMiss, initial, creation = #found == 0 and found.err, true, true, nil, nil, nil
    if needsPresence and not problem then
      at, problem, exists, isAsRequired, isMiss, initial, creation = findPresence(at, target, key, isEmpty)
      isCurrent = isCurrent and not isMiss
    end
    if problem then
      return nil, { plan, target, problem, 0 }
    elseif initial then
      found = read(key, first, last, length, initial)
    end

    local passes
    if premises > 0 then
      at, passes = check(at, premises, found, key, initial)
      isCurrent = isCurrent and passes
    end
    at, passes = check(at, checks, found, key, initial)
    admitted = admitted and isCurrent and isAsRequired and passes and (not expected or found == expected)

    if creation then
      writeCount = writeCount + 1
      writes[writeCount] = creation
    end
    for _ = 1, commands do
      -- A command comes with a gap for its key.
      local start, words = take(message, 1, at)
      local write = { take(message, words, start) }
      at, write[1], write[3] = write[1], target, key
      writeCount = writeCount + 1
      writes[writeCount] = write
    end
    if journal then
      audits = audits or {}
      at, audits[#audits + 1] = takeAudit(message, at, target, key, initial, journal)
    end

    flags = flags .. (exists and '1' or '0')
    if isReplied then
      pieceCount = pieceCount + 1
      pieces[pieceCount] = found
    end
  end

  pieceCount = pieceCount + 1
  pieces[pieceCount] = flags .. (admitted and '1' or '0')
  if not admitted then
    writeCount, audits = 0, nil
  end

  -- A premise that fails gives no result to keep.
  if receiptKey and (admitted or keepsOutcome and isCurrent) then
    local kept = fingerprint
    if keepsOutcome then
      -- A receipt without an ending is of the short form, which keeps only the bytes found.
      kept = kept .. table.concat(pieces, '', firstPiece, ending and pieceCount or pieceCount - 1) .. (ending or '')
    end
    writeCount = writeCount + 1
    writes[writeCount] = { 1, 'SET', receiptKey, kept, 'PX', life }
  end

  local report = audits and openAudits(plan, audits) or writeAll(plan, writes, writeCount)
  if report then
    return nil, report
  elseif audits then
    closeAudits(audits)
  end
  return pieceCount
end

local at, plans, joins = take(message, 2, 0)
local pieces, pieceCount, writes, keysBefore, reports = { '', '' }, 0, { false }, 0, nil
for plan = 1, plans do
  local start, after, targets, receipt = take(message, 3, at)
  local count, report = run(plan, start, targets, keysBefore, receipt and KEYS[receipt], writes, pieces, pieceCount)
  if report then
    reports = reports or {}
    reports[#reports + 1] = report
  end
  at, pieceCount, keysBefore = after, count or pieceCount, keysBefore + targets
end
if ARGV[2] then
  postAudits()
end

if joins then
  local reply = table.concat(pieces, '', 1, pieceCount)
  return reports and { reply, reports } or reply
end

-- The reply ends at the first nil, before anything that a failed plan has left.
pieces[pieceCount + 1], pieces[pieceCount + 2] = reports, nil
return pieces
