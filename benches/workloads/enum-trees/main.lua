-- Builds, walks and drops many binary trees, while one of depth n stays alive. A leaf is false.
local function build(depth, label)
  if depth == 0 then return false end
  return { build(depth - 1, label * 2), label, build(depth - 1, label * 2 + 1) }
end

local function total(tree)
  if not tree then return 0 end
  return total(tree[1]) + tree[2] + total(tree[3])
end

local n = tonumber(arg[1])
local lasting = build(n, 1)
for depth = 4, n, 4 do
  local count, sum = math.floor(2 ^ (n - depth + 4)), 0
  for label = 0, count - 1 do sum = sum + total(build(depth, label)) end
  print(string.format("%.0f trees of depth %d: %.0f", count, depth, sum))
end
print(string.format("the lasting tree: %.0f", total(lasting)))
