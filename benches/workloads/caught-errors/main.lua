-- Checks n card numbers by Luhn's rule. One in a thousand has a wrong check digit, which is an error that is caught.
local floor = math.floor

local function digit_sum(number, doubles)
  local sum = 0
  while number > 0 do
    local digit = number % 10 * (doubles and 2 or 1)
    sum = sum + (digit > 9 and digit - 9 or digit)
    doubles = not doubles
    number = floor(number / 10)
  end
  return sum
end

local function with_check_digit(account) return account * 10 + (10 - digit_sum(account, true) % 10) % 10 end

local function issuer(card)
  if digit_sum(card, false) % 10 ~= 0 then error(string.format("card %.0f has a wrong check digit", card), 0) end
  return floor(card / 10000000000)
end

local n = tonumber(arg[1])
local seed, total, rejected, complaints = 1, 0, 0, 0
for turn = 1, n do
  seed = seed * 48271 % 2147483647
  local card = with_check_digit(400000000000000 + seed * 40000)
  if turn % 1000 == 0 then card = card + (card % 2 == 0 and 1 or -1) end
  local passed, result = pcall(issuer, card)
  if passed then
    total = total + result
  else
    rejected, complaints = rejected + 1, complaints + #result
  end
end
print(string.format("total: %.0f", total))
print(string.format("rejected: %d, in %d bytes", rejected, complaints))
