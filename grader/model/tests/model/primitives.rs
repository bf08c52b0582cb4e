//! The larger primitives, and the arithmetic of the atomics.

use crate::support::*;
use grader_model::sync::atomic::{AtomicI8, AtomicPtr};
use grader_model::sync::{Barrier, LazyLock, Once, RwLock, mpsc};

#[test]
fn a_once_runs_once_and_orders_what_it_did() {
    passes(|| {
        let (once, data) = (Once::new(), Data::default());
        let lazy = LazyLock::new(|| data.read());
        let user = || {
            once.call_once(|| data.write());
            LazyLock::force(&lazy);
        };
        both(user, user);
    });
    fails("stuck", || {
        let once = Once::new();
        once.call_once(|| once.call_once(|| {}));
    });
}

#[test]
fn readers_share_and_a_writer_is_alone() {
    let program = |as_writer: bool| {
        let lock = RwLock::new(Data::default());
        both(
            || lock.read().unwrap().read(),
            || {
                if as_writer {
                    lock.write().unwrap().write()
                } else {
                    lock.read().unwrap().write()
                }
            },
        );
    };
    passes(move || program(true));
    fails("race", move || program(false));
}

#[test]
fn a_barrier_waits_for_all_and_has_one_leader() {
    let program = |threads| {
        let (barrier, data, leaders) =
            (Barrier::new(threads), Data::default(), AtomicUsize::new(0));
        let meet = || leaders.fetch_add(barrier.wait().is_leader().into(), SeqCst);
        both(|| _ = (data.write(), meet()), || _ = (meet(), data.read()));
        assert_eq!(leaders.into_inner(), 1);
    };
    passes(move || program(2));
    fails("stuck", move || program(3));
}

#[test]
fn a_channel_keeps_order_and_ends_with_its_senders() {
    for capacity in [0, 1, usize::MAX] {
        passes(move || {
            let (sender, receiver) = mpsc::sync_channel(capacity);
            both(
                move || (1..=2).for_each(|item| sender.send(item).unwrap()),
                move || assert!(receiver.iter().eq([1, 2])),
            );
        });
    }
    fails("stuck", || {
        let (sender, _receiver) = mpsc::sync_channel(1);
        (1..=2).for_each(|item| sender.send(item).unwrap());
    });
}

#[test]
fn atomics_compute_as_the_real_ones_do() {
    passes(|| {
        let small = AtomicI8::new(127);
        assert_eq!(small.fetch_add(1, SeqCst), 127);
        assert_eq!(small.fetch_max(-3, SeqCst), -128);
        assert_eq!(
            small.fetch_update(SeqCst, SeqCst, |old| Some(old * 2)),
            Ok(-3)
        );
        assert_eq!(small.compare_exchange(-6, 0, SeqCst, SeqCst), Ok(-6));

        let mut flag = AtomicBool::new(true);
        assert!(flag.fetch_nand(true, SeqCst) && !flag.fetch_not(SeqCst));
        *flag.get_mut() = false;
        assert!(!flag.load(Relaxed));

        let mut pair = [1u32, 2];
        let pointer = AtomicPtr::new(pair.as_mut_ptr());
        pointer.fetch_ptr_add(1, SeqCst);
        assert_eq!(pointer.into_inner(), &raw mut pair[1]);
    });
    fails("there is no such thing", || {
        _ = AtomicBool::new(true).load(std::hint::black_box(Release))
    });
}
