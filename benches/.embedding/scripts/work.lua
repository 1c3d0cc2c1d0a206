function heap_sort(players)
    local last = #players
    local start = math.floor(last / 2) + 1
    while last > 1 do
        if start > 1 then
            start = start - 1
        else
            players[1], players[last] = players[last], players[1]
            last = last - 1
        end
        local root = start
        local child = 2 * root
        while child <= last do
            if child < last and players[child]:score() < players[child + 1]:score() then
                child = child + 1
            end
            if players[root]:score() < players[child]:score() then
                players[root], players[child] = players[child], players[root]
                root = child
                child = 2 * root
            else
                child = last + 1
            end
        end
    end
end

function library_sort(players)
    table.sort(players, function(a, b) return a:score() < b:score() end)
end

function add(a, b)
    return a + b
end

function call_host(times)
    local host_add, total = host_add, 0
    for n = 0, times - 1 do
        total = host_add(total, n)
    end
    return total
end
