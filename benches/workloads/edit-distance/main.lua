-- Levenshtein distances between n pairs of random 800-letter words, each with a full table.
local min = math.min

local function distance(first, second)
  local a, b = { first:byte(1, -1) }, { second:byte(1, -1) }
  local rows = {}
  for i = 0, #a do
    local row = { [0] = i }
    for j = 1, #b do row[j] = j end
    rows[i] = row
  end
  for i = 1, #a do
    for j = 1, #b do
      local change = a[i] == b[j] and 0 or 1
      rows[i][j] = min(rows[i - 1][j] + 1, rows[i][j - 1] + 1, rows[i - 1][j - 1] + change)
    end
  end
  return rows[#a][#b]
end

local function word(seed)
  local letters = {}
  for i = 1, 800 do
    seed = seed * 48271 % 2147483647
    letters[i] = string.char(97 + seed % 4)
  end
  return table.concat(letters)
end

local total = 0
for seed = 1, tonumber(arg[1]) do total = total + distance(word(seed), word(seed + 5000)) end
print(("total distance: %d"):format(total))
