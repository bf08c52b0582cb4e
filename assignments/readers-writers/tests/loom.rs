//! A second opinion from loom, which costs no points. `cargo test -p readers-writers loom` runs these alone.
//!
//! Your code is built unchanged on loom's types. The handout is `handouts/src/loom.md`.

use loom::cell::Cell;
use loom::thread;
use readers_writers::{Database, FairLock, SharedLock, WriterPriority};
use std::sync::Arc;

/// Two readers beside a writer. loom fails the test if they race on a `Cell`, or if one never wakes.
fn readers_and_a_writer<T: 'static>(shared: T, read: fn(&T), write: fn(&T)) {
    let shared = Arc::new(shared);
    let readers = [(); 2].map(|()| {
        let shared = shared.clone();
        thread::spawn(move || read(&shared))
    });
    write(&shared);
    for reader in readers {
        reader.join().unwrap();
    }
}

#[test]
fn writer_priority_keeps_a_writer_alone() {
    loom::model(|| {
        readers_and_a_writer(
            (WriterPriority::new(), Cell::new(0)),
            |(lock, data)| {
                lock.start_read();
                data.get();
                lock.done_read();
            },
            |(lock, data)| {
                lock.start_write();
                data.set(1);
                lock.done_write();
            },
        );
    });
}

#[test]
fn shared_lock_keeps_a_writer_alone() {
    loom::model(|| {
        readers_and_a_writer(
            (SharedLock::new(), Cell::new(0)),
            |(lock, data)| {
                lock.acquire_shared();
                data.get();
                lock.release_shared();
            },
            |(lock, data)| {
                lock.acquire_exclusive();
                data.set(1);
                lock.release_exclusive();
            },
        );
    });
}

#[test]
fn database_keeps_a_writer_alone() {
    loom::model(|| {
        readers_and_a_writer(
            Database::new(Cell::new(0)),
            |database| _ = database.read(|data| data.get()),
            |database| database.write(|data| data.set(1)),
        );
    });
}

#[test]
fn fair_keeps_a_writer_alone() {
    loom::model(|| {
        readers_and_a_writer(
            (FairLock::new(), Cell::new(0)),
            |(lock, data)| {
                lock.start_read();
                data.get();
                lock.done_read();
            },
            |(lock, data)| {
                lock.start_write();
                data.set(1);
                lock.done_write();
            },
        );
    });
}
