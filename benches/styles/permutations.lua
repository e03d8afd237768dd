function flips(order, pile)
  for i = 1, #order do pile[i] = order[i] end
  local count, top = 0, pile[1]
  while top ~= 1 do
    local low, high = 1, top
    while low < high do
      pile[low], pile[high] = pile[high], pile[low]
      low, high = low + 1, high - 1
    end
    count, top = count + 1, pile[1]
  end
  return count
end
function permute(order, pile, from)
  if from > #order then return flips(order, pile) end
  local total = 0
  for i = from, #order do
    order[from], order[i] = order[i], order[from]
    total = total + permute(order, pile, from + 1)
    order[from], order[i] = order[i], order[from]
  end
  return total
end
print(permute({1, 2, 3, 4, 5, 6, 7, 8, 9}, {0, 0, 0, 0, 0, 0, 0, 0, 0}, 1))
