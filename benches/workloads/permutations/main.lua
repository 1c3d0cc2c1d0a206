-- Counts the derangements among the permutations of n things, which a recursive coroutine makes in place.
local function permute(items, from)
  if from > #items then coroutine.yield(items) end
  for i = from, #items do
    items[from], items[i] = items[i], items[from]
    permute(items, from + 1)
    items[from], items[i] = items[i], items[from]
  end
end

local n = tonumber(arg[1])
local items = {}
for i = 1, n do items[i] = i end
local all, deranged = 0, 0
for arrangement in coroutine.wrap(function() permute(items, 1) end) do
  local i = 1
  while i <= n and arrangement[i] ~= i do i = i + 1 end
  all = all + 1
  if i > n then deranged = deranged + 1 end
end
print(("%d of %d"):format(deranged, all))
