local function class(parent) local c = setmetatable({}, parent); c.__index = c; return c end
local Shape = class(); function Shape:weight() return self.size * 2 end
local Dot = class(Shape); function Dot:init(n) self.size = n end; function Dot:area() return 0 end
local Line = class(Shape); function Line:init(n) self.x = 1; self.size = n end; function Line:area() return self.x end
local Box = class(Shape); function Box:init(n) self.w = 2; self.h = 3; self.size = n end; function Box:area() return self.w * self.h end
local Disc = class(Shape); function Disc:init(n) self.r = 2; self.x = 0; self.y = 0; self.size = n end; function Disc:area() return 3 * self.r end
local Ring = class(Disc); function Ring:init(n) self.size = n; self.r = 4 end
local Cube = class(Box); function Cube:init(n) self.d = 1; self.size = n; self.h = 2; self.w = 2 end
local kinds, shapes, total = {Dot, Line, Box, Disc, Ring, Cube}, {}, 0
for i = 0, 599 do local shape = setmetatable({}, kinds[i % 6 + 1]); shape:init(i % 7); shapes[#shapes + 1] = shape end
for _ = 1, 4000 do for _, shape in ipairs(shapes) do total = total + shape.size + shape:area() + shape:weight() end end
print(total)
