function THIS(n)
    local total = BEFORE
    local step = 0
    while step < SIZE do
        if (total + step) % 3 == 0 then total = total + n * SIZE else total = total * 2 + step end
        total = total % 100003
        step = step + 1
    end
    return host_add(total, n)
end
