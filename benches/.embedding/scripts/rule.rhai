fn THIS(n) {
    let total = BEFORE;
    let step = 0;
    while step < SIZE {
        if (total + step) % 3 == 0 { total = total + n * SIZE; } else { total = total * 2 + step; }
        total = total % 100003;
        step = step + 1;
    }
    host_add(total, n)
}
