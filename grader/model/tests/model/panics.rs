use crate::support::*;
use grader_model::panic::{catch_unwind, resume_unwind};

#[test]
fn a_panic_poisons_the_mutex_that_it_holds_and_no_other() {
    let program = |shared: bool| {
        let (first, second) = (Mutex::new(()), Mutex::new(()));
        /// Gives the other thread a step in the middle of the unwinding.
        struct Locks<'a>(&'a Mutex<()>);
        impl Drop for Locks<'_> {
            fn drop(&mut self) {
                assert!(thread::panicking());
                drop(self.0.lock());
            }
        }
        let panicker = || {
            let unwound = catch_unwind(|| {
                let _held = (first.lock(), Locks(&second));
                panic!("on purpose");
            });
            assert!(unwound.is_err() && !thread::panicking());
        };
        both(panicker, || {
            drop(
                if shared { &first } else { &second }
                    .lock()
                    .expect("poisoned"),
            )
        });
        assert!(first.is_poisoned() && !second.is_poisoned());
    };
    passes(move || program(false));
    fails("poisoned", move || program(true));
}

#[test]
fn a_resumed_panic_counts_as_one() {
    passes(|| {
        let lock = Mutex::new(());
        let _ = catch_unwind(|| {
            let _held = lock.lock();
            resume_unwind(Box::new(()));
        });
        assert!(lock.is_poisoned());
    });
}

#[test]
fn a_threads_panic_goes_to_whoever_joins_it() {
    passes(|| assert!(thread::spawn(|| panic!("on purpose")).join().is_err()));
    fails("a scoped thread panicked", || {
        thread::scope(|s| drop(s.spawn(|| panic!("on purpose"))))
    });
}

#[test]
fn unwritten_code_cannot_be_caught() {
    fails("unwritten", || {
        drop(catch_unwind(|| panic!("not yet implemented")))
    });
}
