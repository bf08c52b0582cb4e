//! The scenarios that the two buffers share.

// Either part may be left out of a build.
#![allow(dead_code)]

use harness::queue::{Queue, Shape};
use harness::{Random, at_rest, ensure, expect_all_items_dropped, expect_done, join_all, scope};

/// A buffer of numbered items.
pub trait Buffer: Sync {
    fn put(&self, id: usize);
    fn take(&self) -> usize;
    fn count(&self) -> usize;
}

/// Makes a buffer of `Item` a [`Buffer`].
macro_rules! is_a_buffer {
    ($buffer:ty) => {
        impl $crate::buffer::Buffer for $buffer {
            fn put(&self, id: usize) {
                let buffer = self;
                harness::call!(buffer.produce(harness::Item::new(id)));
            }

            fn take(&self) -> usize {
                let buffer = self;
                let item: harness::Item = harness::call!(buffer.consume());
                item.take()
            }

            fn count(&self) -> usize {
                let buffer = self;
                harness::ask!(buffer.len())
            }
        }
    };
}
pub(crate) use is_a_buffer;

/// A buffer as the harness's ready-made scenarios see it.
struct Singles(Box<dyn Buffer>);

impl Queue for Singles {
    fn put(&self, id: usize) {
        self.0.put(id);
    }

    fn take(&self, _wanted: usize) -> Vec<usize> {
        vec![self.0.take()]
    }

    fn count(&self) -> usize {
        self.0.count()
    }
}

pub fn as_queue(buffer: impl Buffer + 'static) -> Box<dyn Queue> {
    Box::new(Singles(Box::new(buffer)))
}

pub const fn shape(capacity: Option<usize>) -> Shape {
    Shape {
        capacity,
        takes: &[1],
    }
}

pub fn expect_len(buffer: &dyn Buffer, expected: usize) {
    let len = buffer.count();
    ensure!(
        len == expected,
        "`len` gives {len}, and should give {expected}"
    );
}

fn expect_next(buffer: &dyn Buffer, expected: usize) {
    let id = buffer.take();
    ensure!(
        id == expected,
        "`consume` gives item {id}, but item {expected} is the oldest"
    );
}

/// One thread fills the buffer to `depth`, and then drains and refills it by ever larger steps.
pub fn keeps_order(buffer: &dyn Buffer, depth: usize, counting: bool) {
    let (mut put, mut taken) = (0, 0);
    for drained in [1, 2, depth / 2, depth, depth] {
        while put < taken + depth {
            put += 1;
            buffer.put(put);
        }
        for _ in 0..drained.min(depth) {
            if counting {
                expect_len(buffer, put - taken);
                buffer.take();
            } else {
                expect_next(buffer, taken + 1);
            }
            taken += 1;
        }
    }
}

pub fn keeps_order_across_threads(buffer: &dyn Buffer, items: usize) {
    scope(|s| {
        s.spawn("producer", || (1..=items).for_each(|id| buffer.put(id)));
        s.spawn("consumer", || {
            (1..=items).for_each(|id| expect_next(buffer, id))
        });
    });
}

/// Each producer puts `each` items, and the consumers share them evenly.
pub fn each_item_once(buffer: &dyn Buffer, producers: usize, consumers: usize, each: usize) {
    let total = producers * each;
    let taken = scope(|s| {
        let consumers = s.twins("consumer", consumers, |_| {
            (0..total / consumers).map(|_| buffer.take()).collect()
        });
        s.twins("producer", producers, |number| {
            (1..=each).for_each(|nth| buffer.put((number - 1) * each + nth))
        });
        join_all::<Vec<usize>>(consumers)
    });
    for ids in &taken {
        for (place, &later) in ids.iter().enumerate() {
            let overtaker = ids[..place]
                .iter()
                .find(|&&id| id > later && (id - 1) / each == (later - 1) / each);
            if let Some(id) = overtaker {
                harness::fail(format!(
                    "item {id} comes out before item {later}, which the same producer put in first"
                ));
            }
        }
    }
    let taken = taken.concat();
    for id in 1..=total {
        ensure!(taken.contains(&id), "item {id} never comes out");
    }
}

/// Sleeping consumers get their items one at a time.
pub fn wakes_one_per_item(buffer: &dyn Buffer, consumers: usize) {
    scope(|s| {
        let consumers = s.twins("consumer", consumers, |_| buffer.take());
        at_rest();
        expect_done(&consumers, 0, "the buffer is empty");
        for id in 1..=consumers.len() {
            buffer.put(id);
            at_rest();
            expect_done(
                &consumers,
                id,
                &format!("the number of items produced is {id}"),
            );
        }
    });
}

/// The items come all at once, so the later ones may find the buffer not empty.
pub fn wakes_all_for_a_burst(buffer: &dyn Buffer, consumers: usize) {
    scope(|s| {
        s.twins("consumer", consumers, |_| buffer.take());
        at_rest();
        (1..=consumers).for_each(|id| buffer.put(id));
    });
}

/// Each has a sleeper, and the later one is served first.
pub fn buffers_are_separate(first: &dyn Buffer, second: &dyn Buffer) {
    scope(|s| {
        let left = s.spawn("consumer", || first.take());
        at_rest();
        let served = s.spawn("consumer", || second.take());
        at_rest();
        second.put(1);
        at_rest();
        served.expect_through("an item was produced for its buffer");
        left.expect_asleep("the item was produced for another buffer");
        first.put(2);
    });
}

/// A newcomer may take the item that a sleeper was woken for. One of the two must then sleep.
pub fn blocks_again_when_robbed(buffer: &dyn Buffer) {
    scope(|s| {
        let mut consumers = vec![s.spawn("consumer", || buffer.take())];
        at_rest();
        consumers.push(s.spawn("consumer", || buffer.take()));
        buffer.put(1);
        at_rest();
        expect_done(&consumers, 1, "one item was produced");
        buffer.put(2);
    });
}

/// There must be room for two items.
pub fn counts_while_others_work(buffer: &dyn Buffer) {
    expect_len(buffer, 0);
    let seen = scope(|s| {
        join_all(s.twins("producer", 2, |id| {
            buffer.put(id);
            buffer.count()
        }))
    });
    ensure!(
        seen == [2, 2] || seen == [1, 2] || seen == [2, 1],
        "two threads each produce an item and call `len`, which gives {seen:?}"
    );
    let seen = scope(|s| {
        join_all(s.twins("consumer", 2, |_| {
            buffer.take();
            buffer.count()
        }))
    });
    ensure!(
        seen == [0, 0] || seen == [1, 0] || seen == [0, 1],
        "two threads each take one of two items and call `len`, which gives {seen:?}"
    );
}

pub fn counts_under_the_lock(buffer: &dyn Buffer) {
    harness::expect_getter_to_lock(&|| buffer.count() == 1, &|| buffer.put(1));
}

pub fn counts_beside_a_sleeper(buffer: &dyn Buffer) {
    scope(|s| {
        s.spawn("consumer", || buffer.take());
        at_rest();
        expect_len(buffer, 0);
        buffer.put(1);
        let len = buffer.count();
        ensure!(len <= 1, "`len` gives {len} after one item was produced");
    });
    expect_len(buffer, 0);
}

/// There must be room for three items.
pub fn drops_its_items(buffer: Box<dyn Buffer>) {
    (1..=3).for_each(|id| buffer.put(id));
    buffer.take();
    buffer.take();
    buffer.put(4);
    drop(buffer);
    expect_all_items_dropped();
}

pub fn crowd(buffer: &dyn Buffer, random: &mut Random) {
    let (producers, consumers) = (random.between(3, 6), random.between(3, 6));
    each_item_once(
        buffer,
        producers,
        consumers,
        consumers * random.between(3, 5),
    );
    expect_len(buffer, 0);
}
