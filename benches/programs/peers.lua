-- The benchmark programs in Lua, which has no big integers: peers.lua NAME SIZE

local function choose(n, k)
  if k * (n - k) == 0 then return 1 end
  return choose(n - 1, k - 1) + choose(n - 1, k)
end

local peers = { choose = function(n) return choose(n, n // 2) end }

function peers.digits(n)
  local total = 0
  for number = n, 1, -1 do
    local rest = number
    while rest ~= 0 do
      if rest % 10 > 4 then total = total + 2 * (rest % 10) else total = total + rest % 10 end
      rest = rest // 10
    end
  end
  return total
end

function peers.ring(n)
  local first = { visits = 0, link = false }
  local cell = first
  for i = 1, n - 1 do cell = { visits = i, link = cell } end
  first.link = cell
  for _ = 1, 10 * n do
    cell.visits = cell.visits + 1
    cell = cell.link
  end
  return cell.visits
end

local name, size = ...
print(peers[name](math.tointeger(size)))
