local Vector = {}
local function new(x, y) return setmetatable({x = x, y = y}, Vector) end
function Vector.__add(a, b) return new(a.x + b.x, a.y + b.y) end
function Vector.__sub(a, b) return new(a.x - b.x, a.y - b.y) end
function Vector.__mul(a, b) return new(a.x * b.x % 1009, a.y * b.y % 1009) end
local sum, step, one = new(0, 0), new(3, 5), new(1, 1)
for _ = 1, 700000 do sum = (sum + step) * step - one + step end
print(sum.x + sum.y)
