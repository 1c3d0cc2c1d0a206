-- Counts coprime pairs and sums a grid of products, with every loop a `for` over a range generator.
local function range(from, to)
  return coroutine.wrap(function()
    for i = from, to - 1 do coroutine.yield(i) end
  end)
end

local function gcd(a, b)
  while b ~= 0 do a, b = b, a % b end
  return a
end

-- LuaJIT has no bitwise operators, and Lua 5.4 no `bit` library.
local mix = bit and function(mixed, product) return bit.band(mixed + bit.bxor(product, bit.rshift(mixed, 3)), 0xFFFFFFF) end
  or load("local mixed, product = ... return (mixed + (product ~ (mixed >> 3))) & 0xFFFFFFF")

local n = tonumber(arg[1])
local coprime = 0
for a in range(1, n) do
  for b in range(1, a) do
    if gcd(a, b) == 1 then coprime = coprime + 1 end
  end
end
local mixed = 0
for _ in range(0, 10) do
  for i in range(0, n) do
    for j in range(0, n) do mixed = mix(mixed, i * j) end
  end
end
print(("coprime pairs: %d"):format(coprime))
print(("mixed: %d"):format(mixed))
