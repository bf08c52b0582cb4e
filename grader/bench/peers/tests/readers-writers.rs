//! In each part two readers look at the data, and two writers add to it.

use answer::{Database, FairLock, SharedLock, WriterPriority};
use kit::{Data, together};

fn main() {
    kit::main(&[
        ("writer-priority", writer_priority),
        ("shared-lock", shared_lock),
        ("database", database),
        ("fair", fair),
    ]);
}

fn stays_the_same(data: &Data) {
    assert_eq!(data.get(), data.get());
}

macro_rules! test_lock {
    ($lock:ty: $start_read:ident, $done_read:ident, $start_write:ident, $done_write:ident) => {
        fn read((lock, data): &($lock, Data)) {
            lock.$start_read();
            stays_the_same(data);
            lock.$done_read();
        }
        fn write((lock, data): &($lock, Data)) {
            lock.$start_write();
            data.add(1);
            lock.$done_write();
        }
        let shared = together(
            (<$lock>::new(), Data::default()),
            &[read, write, read, write],
        );
        assert_eq!(shared.1.get(), 2);
    };
}

fn writer_priority() {
    test_lock!(WriterPriority: start_read, done_read, start_write, done_write);
}

fn shared_lock() {
    test_lock!(SharedLock: acquire_shared, release_shared, acquire_exclusive, release_exclusive);
}

fn fair() {
    test_lock!(FairLock: start_read, done_read, start_write, done_write);
}

fn database() {
    fn read(database: &Database<Data>) {
        database.read(stays_the_same);
    }
    fn write(database: &Database<Data>) {
        database.write(|data| data.add(1));
    }
    let database = together(Database::new(Data::default()), &[read, write, read, write]);
    assert_eq!(database.read(Data::get), 2);
}
