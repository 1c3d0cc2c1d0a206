-- Runs n generations of Life from a random soup, with the live cells and their neighbours' counts in tables.
local offsets = { -4097, -4096, -4095, -1, 1, 4095, 4096, 4097 }

local function step(live)
  local counts = {}
  for cell in pairs(live) do
    for i = 1, 8 do
      local near = cell + offsets[i]
      counts[near] = (counts[near] or 0) + 1
    end
  end
  local next, size = {}, 0
  for cell, count in pairs(counts) do
    if count == 3 or count == 2 and live[cell] then next[cell], size = true, size + 1 end
  end
  return next, size
end

local live, size, seed = {}, 0, 9
while size < 6000 do
  seed = seed * 48271 % 2147483647
  local cell = (2000 + seed % 128) * 4096 + 2000 + math.floor(seed / 128) % 128
  if not live[cell] then live[cell], size = true, size + 1 end
end
local total = 0
for _ = 1, tonumber(arg[1]) do
  live, size = step(live)
  total = total + size
end
print(("alive: %d, in all: %d"):format(size, total))
