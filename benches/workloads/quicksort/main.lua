-- Sorts n random records in place, twice, with a quicksort that takes its order as a closure.
local function sort(items, low, high, before)
  if low >= high then return end
  local pivot = items[math.floor((low + high) / 2)]
  local i, j = low, high
  while i <= j do
    while before(items[i], pivot) do i = i + 1 end
    while before(pivot, items[j]) do j = j - 1 end
    if i <= j then
      items[i], items[j] = items[j], items[i]
      i, j = i + 1, j - 1
    end
  end
  sort(items, low, j, before)
  sort(items, i, high, before)
end

local function checksum(items)
  local sum = 0
  for _, item in ipairs(items) do sum = (sum * 31 + item[2]) % 1000000007 end
  return sum
end

local n = tonumber(arg[1])
local items, seed = {}, 3
for id = 0, n - 1 do
  seed = seed * 48271 % 2147483647
  items[id + 1] = { seed, id }
end
sort(items, 1, n, function(a, b) return a[1] < b[1] end)
print(("ascending: %d"):format(checksum(items)))
-- LuaJIT has no bitwise operators, and Lua 5.4 no `bit` library.
local masked = bit and function(a, b) return bit.bxor(a[1], seed) < bit.bxor(b[1], seed) end
  or load("local mask = ... return function(a, b) return (a[1] ~ mask) < (b[1] ~ mask) end")(seed)
sort(items, 1, n, masked)
print(("masked: %d"):format(checksum(items)))
