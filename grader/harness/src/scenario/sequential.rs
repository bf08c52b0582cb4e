//! Compares the answer with a plain sequential version of it.

use super::{Counter, join_all, scope};
use crate::ensure;
use std::fmt::{Debug, Display};

/// A plain version of the type under test, for one thread.
pub trait Sequential: Clone {
    /// A method with its arguments. It is shown as the student would write it.
    type Call: Copy + Display + Sync;
    /// What a call returns.
    type Reply: PartialEq + Debug + Send;

    /// Makes the call. If the call would block, it changes nothing and gives `None`.
    fn apply(&mut self, call: Self::Call) -> Option<Self::Reply>;

    /// Makes the call here and on the answer, and fails if the replies differ.
    ///
    /// A call that would block is left out. Returns whether the call was made.
    fn compare(&mut self, answer: &dyn Fn(Self::Call) -> Self::Reply, call: Self::Call) -> bool {
        let Some(expected) = self.apply(call) else {
            return false;
        };
        let reply = answer(call);
        ensure!(
            reply == expected,
            "`{call}` gives {reply:?}, and should give {expected:?}"
        );
        true
    }

    /// Makes each list of calls on a thread of its own, and then the calls of `afterwards`.
    ///
    /// It fails unless the history is *linearizable*: this version must give the same replies in
    /// some order that puts each call after all calls that had returned when it began.
    /// Use about eight calls at most, which can all return.
    fn expect_linearizable(
        &self,
        answer: &(dyn Fn(Self::Call) -> Self::Reply + Sync),
        threads: &[Vec<Self::Call>],
        afterwards: &[Self::Call],
    ) {
        let mut calls = threads.concat();
        calls.extend(afterwards);
        let replies = Vec::from_iter(calls.iter().map(|_| std::sync::Mutex::new(None)));
        let lengths = Vec::from_iter(threads.iter().map(Vec::len));
        let spans = run(&lengths, calls.len(), &|index| {
            let reply = answer(calls[index]);
            *replies[index].lock().expect("only this thread uses it") = Some(reply);
        });
        let replies = Vec::from_iter(replies.into_iter().flat_map(|it| it.into_inner()).flatten());
        let fits = |order: &[usize]| {
            let mut state = self.clone();
            (order.iter()).all(|&index| state.apply(calls[index]).as_ref() == Some(&replies[index]))
        };
        let describe = |index: usize| format!("`{}` gives {:?}", calls[index], replies[index]);
        ensure!(
            can_complete(&mut Vec::new(), &spans, &fits),
            "no order of the calls explains their results: {}",
            Vec::from_iter((0..calls.len()).map(describe)).join(", ")
        );
    }
}

/// When a call began and returned, by a clock that all threads share.
#[derive(Clone, Copy)]
struct Span {
    began: usize,
    returned: usize,
}

/// Gives each thread so many of the calls, and makes the rest once the threads have finished.
fn run(lengths: &[usize], calls: usize, make: &(dyn Fn(usize) + Sync)) -> Vec<Span> {
    let clock = Counter::default();
    let timed = &|index| {
        let began = clock.add(1);
        make(index);
        let returned = clock.add(1);
        Span { began, returned }
    };
    let mut spans = scope(|s| {
        let (mut threads, mut first) = (Vec::new(), 0);
        for length in lengths {
            let own = first..first + length;
            first = own.end;
            threads.push(s.spawn("thread", move || Vec::from_iter(own.map(timed))));
        }
        join_all(threads).concat()
    });
    spans.extend((spans.len()..calls).map(timed));
    spans
}

/// Whether the other calls can follow those of `order`, so that every prefix `fits`.
fn can_complete(order: &mut Vec<usize>, spans: &[Span], fits: &dyn Fn(&[usize]) -> bool) -> bool {
    let left = Vec::from_iter((0..spans.len()).filter(|index| !order.contains(index)));
    let Some(first_return) = left.iter().map(|&index| spans[index].returned).min() else {
        return true;
    };
    let mut candidates = left
        .into_iter()
        .filter(|&it| spans[it].began < first_return);
    candidates.any(|index| {
        order.push(index);
        let is_complete = fits(order) && can_complete(order, spans, fits);
        order.pop();
        is_complete
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_calls_that_overlap_may_change_places() {
        let second_goes_first = |order: &[usize]| order[0] == 1;
        let is_linearizable = |times: [(usize, usize); 2]| {
            let spans = times.map(|(began, returned)| Span { began, returned });
            can_complete(&mut Vec::new(), &spans, &second_goes_first)
        };
        assert!(is_linearizable([(1, 3), (2, 4)]));
        assert!(!is_linearizable([(1, 2), (3, 4)]));
    }
}
