//! Things that are not deterministic, or that outlive a schedule.
//!
//! What takes the compiler's hooks, or a process of its own, is tested by the runner's canaries.

use crate::support::*;

use grader_model::time::Instant;
use std::cell::{Cell, RefCell};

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
