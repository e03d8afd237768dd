function divide(a, b) return math.floor(a / b), a % b end
function step(a, b) return b, (a + b) % 1000003 end
local a, b, total, quotient, rest = 0, 1, 0
for i = 1, 4000000 do
  a, b = step(a, b)
  quotient, rest = divide(b, 7)
  total = total + quotient + rest
end
print(total)
