use crate::lock::{self, is_a_lock};
use crate::script::{TOUR, Visitor, play, readers_share};
use harness::{Part, call, workload};
use twin::WriterPriority;

is_a_lock!(WriterPriority: start_read, done_read, start_write, done_write);

pub fn new() -> Tested<WriterPriority> {
    Tested(call!(WriterPriority::new()))
}

pub fn add(part: &mut Part) {
    lock::add_common_checks!(part);
    part.check("writers-go-first")
        .search(|| play(&new(), "r w r", writers_go_first))
        .search(|| play(&new(), "w r w", writers_go_first))
        .search(|| play(&new(), "r w -r", writers_go_first))
        .search(|| play(&new(), "w w -r", writers_go_first))
        .search(|| play(&new(), "r w r w", writers_go_first))
        .search(|| play(&new(), "w r - w r", writers_go_first))
        .search(|| play(&new(), "w r -w r", writers_go_first))
        .search(|| play(&new(), "rw w", writers_go_first))
        .search(|| play(&new(), "w -rw w", writers_go_first))
        .search(|| play(&new(), "r rw w", writers_go_first))
        .sample(20, || play(&new(), TOUR, writers_go_first));
    part.check("readers-enter-together")
        .search(|| play(&new(), "w r r", readers_share))
        .search(|| play(&new(), "w r r r", readers_share))
        .search(|| play(&new(), "w r w r", readers_share))
        .search(|| play(&new(), "w r -r", readers_share))
        .search(|| play(&new(), "w r r -w", readers_share))
        .search(|| play(&new(), "rw r", readers_share))
        .sample(10, || play(&new(), TOUR, readers_share));
    // Sixty writers pass one reader.
    part.check("stress").sample(1, || {
        play(
            &new(),
            &format!("w r w{}", " - w".repeat(60)),
            writers_go_first,
        )
    });
    part.stress(workload!([WriterPriority], |random| lock::crowd(
        &Tested(call!(WriterPriority::new())),
        random
    )));
    lock::add_long_runs!(part, writers_go_first);
}

/// A writer that arrives in this very step may find readers admitted already.
pub fn writers_go_first(visitors: &[Visitor]) {
    let waits = |it: &Visitor| it.writes && it.was_blocked && it.thread.is_blocked();
    if visitors.iter().any(waits) {
        for reader in visitors.iter().filter(|it| !it.writes && !it.was_inside) {
            reader.thread.expect_asleep("a writer waits");
        }
    }
}
