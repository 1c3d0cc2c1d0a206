-- Moves a star and five planets for n time steps.
local sqrt = math.sqrt
local function vector(x, y, z) return { x = x, y = y, z = z } end
local function plus(a, b) return vector(a.x + b.x, a.y + b.y, a.z + b.z) end
local function minus(a, b) return vector(a.x - b.x, a.y - b.y, a.z - b.z) end
local function times(a, k) return vector(a.x * k, a.y * k, a.z * k) end
local function squared(a) return a.x * a.x + a.y * a.y + a.z * a.z end

local function energy(bodies)
  local e = 0.0
  for i, a in ipairs(bodies) do
    e = e + 0.5 * a.mass * squared(a.velocity)
    for j = i + 1, #bodies do
      local b = bodies[j]
      e = e - a.mass * b.mass / sqrt(squared(minus(a.position, b.position)))
    end
  end
  return e
end

local function advance(bodies, dt)
  for i = 1, #bodies do
    local a = bodies[i]
    for j = i + 1, #bodies do
      local b = bodies[j]
      local apart = minus(a.position, b.position)
      local d2 = squared(apart)
      local pull = dt / (d2 * sqrt(d2))
      a.velocity = minus(a.velocity, times(apart, b.mass * pull))
      b.velocity = plus(b.velocity, times(apart, a.mass * pull))
    end
  end
  for _, body in ipairs(bodies) do body.position = plus(body.position, times(body.velocity, dt)) end
end

local n = tonumber(arg[1])
local function body(position, velocity, mass) return { position = position, velocity = velocity, mass = mass } end
local bodies = {
  body(vector(0.0, 0.0, 0.0), vector(0.0, 0.0, 0.0), 1.0),
  body(vector(0.4, 0.0, 0.01), vector(0.0, 1.58, 0.02), 0.00002),
  body(vector(0.0, 0.7, -0.02), vector(-1.2, 0.0, 0.01), 0.00005),
  body(vector(-1.1, 0.0, 0.03), vector(0.0, -0.95, -0.02), 0.0001),
  body(vector(0.0, -1.8, 0.02), vector(0.75, 0.0, 0.01), 0.0003),
  body(vector(3.0, 0.0, -0.05), vector(0.0, 0.58, -0.01), 0.0002),
}
print(string.format("energy before: %.0f", math.floor(-energy(bodies) * 1e12)))
for _ = 1, n do advance(bodies, 0.002) end
print(string.format("energy after: %.0f", math.floor(-energy(bodies) * 1e12)))
local spread = 0.0
for _, each in ipairs(bodies) do spread = spread + squared(each.position) end
print(string.format("spread: %.0f", math.floor(spread * 1e6)))
