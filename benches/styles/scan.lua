local text, total = string.rep("total = price * 120 + (tax_rate - 7) / count; ", 2000), 0
for _ = 1, 40 do
  local word = ""
  for i = 1, #text do
    local c = text:sub(i, i)
    if c >= "a" and c <= "z" or c == "_" then word = word .. c
    else
      if c ~= " " then total = total + 1 end
      total = total + #word
      word = ""
    end
  end
end
print(total)
