use answer::{BoundedBuffer, Latch, UnboundedBuffer};
use kit::{Data, together};

fn main() {
    kit::main(&[
        ("latch", latch),
        ("unbounded", unbounded),
        ("bounded", bounded),
    ]);
}

fn latch() {
    fn wait((latch, data): &(Latch, Data)) {
        latch.wait();
        assert_eq!(data.get(), 1);
    }
    fn open((latch, data): &(Latch, Data)) {
        data.add(1);
        latch.open();
    }
    together((Latch::new(), Data::default()), &[wait, wait, open]);
}

/// Filled and emptied on one thread, then shared by two producers and two consumers.
macro_rules! test_buffer {
    ($new:expr, $capacity:expr) => {
        let buffer = $new;
        (0..$capacity).for_each(|item| buffer.produce(item));
        assert_eq!(buffer.len(), $capacity);
        (0..$capacity).for_each(|item| assert_eq!(buffer.consume(), item));

        let shared = together(
            (buffer, Data::default(), Data::default()),
            &[
                |(buffer, ..)| {
                    buffer.produce(1);
                    assert!(buffer.len() <= $capacity);
                },
                |(buffer, ..)| {
                    buffer.produce(2);
                    assert!(buffer.len() <= $capacity);
                },
                |(buffer, first, _)| first.add(buffer.consume()),
                |(buffer, _, second)| second.add(buffer.consume()),
            ],
        );
        let (buffer, first, second) = &*shared;
        assert_eq!((first.get() + second.get(), buffer.len()), (3, 0));
    };
}

fn unbounded() {
    test_buffer!(UnboundedBuffer::<usize>::new(), 2);
}

fn bounded() {
    test_buffer!(BoundedBuffer::<usize>::new(1), 1);
}
