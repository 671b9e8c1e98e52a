-- Reads fields of up to 64 bits exactly, though Lua's numbers are doubles.

-- Up to 32 bits, as an unsigned number.
local function bitsIn(bytes, offset, width)
  local last, number = math.ceil((offset + width) / 8), 0
  for position = math.floor(offset / 8) + 1, last do
    number = number * 256 + bytes:byte(position)
  end
  return math.floor(number / 2 ^ (last * 8 - offset - width)) % 2 ^ width
end

-- A field's number, as MessagePack. If it is zero, the arguments of a second place may follow.
local function numberIn(bytes, offset, width, isSigned, ...)
  local lowBits = width > 32 and 32 or 0
  local highBits = width - lowBits
  local high, low = bitsIn(bytes, offset, highBits), bitsIn(bytes, offset + highBits, lowBits)
  if isSigned and high >= 2 ^ (highBits - 1) then
    high = high - 2 ^ highBits
  end

  local number = high * 2 ^ lowBits + low
  if number == 0 and ... then
    return numberIn(bytes, ...)
  elseif math.abs(number) < 2 ^ 53 then
    return cmsgpack.pack(number)
  end
  return struct.pack('>BI4I4', 0xD3, high % 2 ^ 32, low)
end
