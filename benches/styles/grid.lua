local size, total = 200, 0
for _ = 1, 25 do
  local grid, tally, queue = {}, {}, {{1, 1}}
  for y = 1, size do local row = {}; for x = 1, size do row[x] = -1 end; grid[y] = row end
  grid[1][1] = 0
  local head = 1
  while head <= #queue do
    local x, y = queue[head][1], queue[head][2]
    local distance = grid[y][x]
    tally[distance] = (tally[distance] or 0) + 1
    if x < size and grid[y][x + 1] < 0 then grid[y][x + 1] = distance + 1; queue[#queue + 1] = {x + 1, y} end
    if y < size and grid[y + 1][x] < 0 then grid[y + 1][x] = distance + 1; queue[#queue + 1] = {x, y + 1} end
    head = head + 1
  end
  for distance, count in pairs(tally) do total = total + distance * count end
end
print(total)
