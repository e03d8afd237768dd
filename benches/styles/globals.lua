position, velocity, bounces, tick, LIMIT, GRAVITY = 0.0, 1.0, 0, 0, 100.0, 0.01
function advance()
  velocity = velocity - GRAVITY
  position = position + velocity
  if position < 0 or position > LIMIT then velocity = -velocity; position = position + velocity; bounces = bounces + 1 end
end
while tick < 6000000 do advance(); tick = tick + 1 end
print(bounces)
