use answer::{McsLock, SpinLock, TasLock, TicketLock};
use kit::{Data, together};
use shim::sync::atomic::{AtomicUsize, Ordering::SeqCst};

fn main() {
    kit::main(&[
        ("tas", tas),
        ("ttas", ttas),
        ("fetch-add", fetch_add),
        ("ticket", ticket),
        ("mcs", mcs),
    ]);
}

/// Two threads each add one under the lock.
fn count_to_two<L: Send + Sync + 'static>(lock: L, adders: [fn(&(L, Data)); 2]) {
    assert_eq!(together((lock, Data::default()), &adders).1.get(), 2);
}

fn tas() {
    fn add((lock, data): &(TasLock, Data)) {
        lock.lock();
        data.add(1);
        lock.unlock();
    }
    fn try_first((lock, data): &(TasLock, Data)) {
        if !lock.try_lock() {
            lock.lock();
        }
        data.add(1);
        lock.unlock();
    }
    count_to_two(TasLock::new(), [add, try_first]);
}

fn ttas() {
    let lock = together(
        SpinLock::new(Data::default()),
        &[
            |lock| lock.lock().add(1),
            |lock| lock.try_lock().unwrap_or_else(|| lock.lock()).add(1),
        ],
    );
    assert_eq!(lock.lock().get(), 2);
}

fn fetch_add() {
    let shared = together(
        (AtomicUsize::new(0), Data::default(), Data::default()),
        &[
            |(cell, old, _)| old.add(answer::fetch_add(cell, 1)),
            |(cell, _, old)| old.add(answer::fetch_add(cell, 1)),
        ],
    );
    let (cell, first, second) = &*shared;
    assert_eq!((cell.load(SeqCst), first.get() + second.get()), (2, 1));
}

fn ticket() {
    fn add((lock, data): &(TicketLock, Data)) {
        lock.lock();
        data.add(1);
        lock.unlock();
    }
    count_to_two(TicketLock::new(), [add, add]);
}

fn mcs() {
    fn add((lock, data): &(McsLock, Data)) {
        lock.with(|| data.add(1));
    }
    count_to_two(McsLock::new(), [add, add]);
}
