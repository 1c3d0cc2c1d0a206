-- Evaluates one random expression tree for n settings of its variables; a node is a number, a name or a triple.
local seed = 17
local function grow(depth)
  seed = seed * 48271 % 2147483647
  local pick = seed
  if depth > 0 then
    return { ({ "+", "*", "-" })[pick % 3 + 1], grow(depth - 1), (grow(depth - 1)) }
  elseif pick % 2 == 0 then
    return pick % 100
  end
  return ({ "x", "y", "z" })[pick % 3 + 1]
end

local function evaluate(node, variables)
  local kind = type(node)
  if kind == "number" then return node end
  if kind == "string" then return variables[node] end
  local op, a, b = node[1], evaluate(node[2], variables), evaluate(node[3], variables)
  return (op == "+" and a + b or op == "*" and a * b or a + 10007 - b) % 10007
end

local tree, total = grow(11), 0
for n = tonumber(arg[1]), 1, -1 do
  total = total + evaluate(tree, { x = n % 1000, y = n % 7, z = total % 1000 })
end
print(("total: %d"):format(total))
