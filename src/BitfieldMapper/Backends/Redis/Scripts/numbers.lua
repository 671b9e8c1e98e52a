-- Reads fields of up to 64 bits exactly, though Lua's numbers are doubles.

-- Up to 32 bits, as an unsigned number.
local function bitsIn(bytes, offset, width)
  local bitsAfter, number = -(offset + width) % 8, 0
  for position = (offset - offset % 8) / 8 + 1, (offset + width + bitsAfter) / 8 do
    number = number * 256 + bytes:byte(position)
  end
  local unit = 2 ^ bitsAfter
  return (number - number % unit) / unit % 2 ^ width
end

-- A field's number, as MessagePack.
local function numberIn(bytes, offset, width, isSigned)
  local highBits = width > 32 and width - 32 or width
  local high = bitsIn(bytes, offset, highBits)
  if isSigned and high >= 2 ^ (highBits - 1) then
    high = high - 2 ^ highBits
  end
  if width <= 32 then
    return cmsgpack.pack(high)
  end

  local low = bitsIn(bytes, offset + highBits, 32)
  local number = high * 2 ^ 32 + low
  if math.abs(number) < 2 ^ 53 then
    return cmsgpack.pack(number)
  end
  return struct.pack('>BI4I4', 0xD3, high % 2 ^ 32, low)
end
