-- Shortest paths in a random graph of n nodes, with adjacency lists of pairs and a binary heap.
local floor = math.floor

local function push(heap, entry)
  local i = #heap + 1
  while i > 1 and heap[floor(i / 2)][1] > entry[1] do
    heap[i] = heap[floor(i / 2)]
    i = floor(i / 2)
  end
  heap[i] = entry
end

local function pop(heap)
  local top, last = heap[1], table.remove(heap)
  local size, i = #heap, 1
  while 2 * i <= size do
    local child = 2 * i
    if child < size and heap[child + 1][1] < heap[child][1] then child = child + 1 end
    if heap[child][1] >= last[1] then break end
    heap[i] = heap[child]
    i = child
  end
  if size > 0 then heap[i] = last end
  return top[1], top[2]
end

local n = tonumber(arg[1])
local edges, seed = {}, 11
for node = 0, n - 1 do
  local out = {}
  for k = 1, 6 do
    seed = seed * 48271 % 2147483647
    out[k] = { seed % n, 1 + seed % 97 }
  end
  edges[node] = out
end
local total = 0
for source = 0, 2 do
  local distance = {}
  for node = 0, n - 1 do distance[node] = 1000000000 end
  distance[source] = 0
  local heap = { { 0, source } }
  while #heap > 0 do
    local d, node = pop(heap)
    if d == distance[node] then
      total = total + d
      for _, edge in ipairs(edges[node]) do
        local next, length = edge[1], d + edge[2]
        if length < distance[next] then
          distance[next] = length
          push(heap, { length, next })
        end
      end
    end
  end
end
print(("total distance: %d"):format(total))
