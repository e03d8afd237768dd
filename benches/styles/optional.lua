local items, total = {}, 0
for i = 0, 299 do
  local item = {id = i}
  if i % 3 == 0 then item.bonus = 5 end
  if i % 5 == 0 then item.owner = {level = 2} end
  items[#items + 1] = item
end
for _ = 1, 15000 do
  for _, item in ipairs(items) do local owner = item.owner; total = total + (item.bonus or 1) + (owner and owner.level or 0) end
end
print(total)
