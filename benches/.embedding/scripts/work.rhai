fn heap_sort(players) {
    let end = players.len();
    let start = end / 2;
    while end > 1 {
        if start > 0 {
            start -= 1;
        } else {
            end -= 1;
            let held = players[0].take();
            players[0] = players[end].take();
            players[end] = take(held);
        }
        let root = start;
        let child = 2 * root + 1;
        while child < end {
            if child + 1 < end && players[child].score() < players[child + 1].score() {
                child += 1;
            }
            if players[root].score() < players[child].score() {
                let held = players[root].take();
                players[root] = players[child].take();
                players[child] = take(held);
                root = child;
                child = 2 * root + 1;
            } else {
                child = end;
            }
        }
    }
    take(players)
}

fn library_sort(players) {
    players.sort(|a, b| a.score() - b.score());
    take(players)
}

fn add(a, b) {
    a + b
}

fn call_host(times) {
    let total = 0;
    for n in 0..times {
        total = host_add(total, n);
    }
    total
}
