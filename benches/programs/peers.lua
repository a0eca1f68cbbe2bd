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

function peers.sieve(n)
  local composite, count = {}, 0
  for _ = 1, 10 do
    count = 0
    for i = 1, n do composite[i] = false end
    for i = 2, n - 1 do
      if not composite[i] then
        count = count + 1
        for multiple = i + i, n - 1, i do composite[multiple] = true end
      end
    end
  end
  return count
end

local function shuffled(n)
  local items, seed = {}, 1
  for i = 1, n do
    seed = seed * 48271 % 2147483647
    items[i] = seed
  end
  return items
end

local function checksum(items)
  local sum = 0
  for i = 1, #items do sum = (31 * sum + items[i]) % 1000000007 end
  return sum
end

local function sort(items, low, high)
  if low >= high then return end
  local pivot, i, j = items[(low + high) // 2], low, high
  while i <= j do
    while items[i] < pivot do i = i + 1 end
    while items[j] > pivot do j = j - 1 end
    if i <= j then
      items[i], items[j] = items[j], items[i]
      i, j = i + 1, j - 1
    end
  end
  sort(items, low, j)
  sort(items, i, high)
end

function peers.quicksort(n)
  local items = shuffled(n)
  sort(items, 1, n)
  return checksum(items)
end

function peers.insertion(n)
  local items = shuffled(n)
  for i = 2, n do
    local held, j = items[i], i - 1
    while j >= 1 and items[j] > held do
      items[j + 1] = items[j]
      j = j - 1
    end
    items[j + 1] = held
  end
  return checksum(items)
end

local name, size = ...
print(peers[name](math.tointeger(size)))
