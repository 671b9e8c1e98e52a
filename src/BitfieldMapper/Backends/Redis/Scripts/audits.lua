-- Adds the rows of audited targets to their journals, for plan.lua.

-- Journals count from 1.
local rowsByJournal = {}

local function streamOf(journal)
  local journals = #ARGV - 1
  return KEYS[#KEYS - journals + journal]
end

-- Returns where a target's audit ends in the message, and the audit.
local function takeAudit(message, at, target, key, initial, journal)
  local after, subject, deleted, values = cmsgpack.unpack_limit(message, 3, at)
  return after, {
    target = target, key = key, initial = initial, journal = journal,
    subject = subject, deleted = deleted, values = values,
  }
end

-- A value's number, as MessagePack. If it is zero, the arguments of a second place may follow.
local function numberAt(key, initial, first, last, length, offset, width, isSigned, ...)
  local number = numberIn(read(key, first, last, length, initial), offset, width, isSigned)
  if number == '\0' and ... then
    return numberAt(key, initial, ...)
  end
  return number
end

-- Comes before a plan's writes. Returns a report unless the journal of each audit takes rows.
local function openAudits(plan, audits)
  for _, audit in ipairs(audits) do
    if not rowsByJournal[audit.journal] then
      local rows, problem = openPosting(streamOf(audit.journal))
      if problem then
        return { plan, -audit.target, problem, 0 }
      end
      rowsByJournal[audit.journal] = rows
    end
    for i, value in ipairs(audit.values) do
      audit[i] = numberAt(audit.key, audit.initial, unpack(value, 2))
    end
  end
end

-- Comes after the writes, and adds a row for each value that is no longer as it was. A deleted
-- record comes with its initial bytes, because a node that is handing over a slot reads no missing key.
local function closeAudits(audits)
  for _, rows in pairs(rowsByJournal) do
    startWrite(rows)
  end
  for _, audit in ipairs(audits) do
    local rows = rowsByJournal[audit.journal]
    for i, value in ipairs(audit.values) do
      local before, after = audit[i], numberAt(audit.key, audit.deleted, unpack(value, 2))
      if before ~= after then
        rows[#rows + 1] = audit.subject
        rows[#rows + 1] = value[1] .. before .. after
      end
    end
  end
end

local function postAudits()
  for journal, rows in pairs(rowsByJournal) do
    post(streamOf(journal), rows, ARGV[1 + journal])
  end
end
