//! Things that are not deterministic, or that outlive a schedule.

use crate::support::*;
use grader_model::sync::OnceLock;
use grader_model::time::Instant;
use std::cell::{Cell, RefCell};
use std::collections::HashSet;
use std::sync::Arc;

#[test]
fn statics_keep_their_values_together() {
    static COUNT: AtomicUsize = AtomicUsize::new(0);
    static COPY: Mutex<usize> = Mutex::new(0);
    let bump = || {
        let mut copy = COPY.lock().unwrap();
        assert_eq!(COUNT.fetch_add(1, Relaxed), *copy);
        *copy += 1;
    };
    assert!(passes(move || both(bump, bump)).exhaustive);
}

#[test]
fn a_static_may_be_set_up_by_the_first_schedule() {
    static LOCK: OnceLock<Mutex<()>> = OnceLock::new();
    let user = || drop(LOCK.get_or_init(Mutex::default).lock());
    assert!(passes(move || both(user, user)).exhaustive);
}

#[test]
fn the_clock_starts_afresh_and_never_goes_back() {
    let first = std::sync::OnceLock::new();
    passes(move || {
        let start = Instant::now();
        assert_eq!(*first.get_or_init(|| start), start);
        both(
            || assert!(Instant::now() > start),
            || assert!(!start.elapsed().is_zero()),
        );
    });
}

#[cfg(target_os = "linux")]
#[test]
fn the_order_of_a_map_does_not_upset_the_search() {
    let program = |ordered: bool| {
        let locks: [Mutex<()>; 4] = Default::default();
        let (order, count) = (HashSet::from([0, 1, 2, 3]), AtomicUsize::new(0));
        let walker = || {
            order
                .iter()
                .take_while(|&&index| index != 0)
                .for_each(|&index| drop(locks[index].lock()));
            let _held = ordered.then(|| locks[0].lock());
            count.store(count.load(SeqCst) + 1, SeqCst);
        };
        both(walker, walker);
        assert!(count.into_inner() == 2, "lost");
    };
    passes(move || program(true));
    fails("lost", move || program(false));
}

#[test]
fn each_thread_has_its_own_locals_and_drops_them() {
    grader_model::thread_local! {
        static NUMBER: Cell<usize> = const { Cell::new(0) };
        static KEPT: RefCell<Option<Arc<()>>> = RefCell::new(None)
    }
    passes(|| {
        let (turn, token) = (Mutex::new(()), Arc::new(()));
        let keeper = |number| {
            assert_eq!(NUMBER.replace(number), 0);
            KEPT.set(Some(token.clone()));
            drop(turn.lock());
            assert_eq!(NUMBER.get(), number);
        };
        both(|| keeper(1), || keeper(2));
        assert_eq!(Arc::strong_count(&token), 1);
    });
}

#[test]
fn a_thread_has_a_real_threads_stack() {
    fn descend(kibibytes: usize) -> usize {
        let frame = [1u8; 1024];
        let below = if kibibytes == 0 {
            0
        } else {
            descend(kibibytes - 1)
        };
        below + usize::from(std::hint::black_box(&frame)[0])
    }
    passes(|| assert_eq!(descend(1_500), 1_501));
}

#[test]
fn the_types_have_the_real_ones_auto_traits() {
    use grader_model::sync::atomic::AtomicPtr;
    use std::panic::{RefUnwindSafe, UnwindSafe};
    fn shareable<T: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe>(_: &T) {}
    static POINTER: AtomicPtr<u8> = AtomicPtr::new(std::ptr::null_mut());
    passes(|| {
        shareable(&(
            Mutex::new(Cell::new(0)),
            Condvar::new(),
            AtomicBool::new(true),
            &POINTER,
            thread::current(),
        ));
        assert!(POINTER.load(SeqCst).is_null());
    });
}
