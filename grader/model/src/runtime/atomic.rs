//! The operations of every atomic type, on its bits.

use super::footprint::Footprint;
use super::memory::{Taker, Word, acquires, releases};
use super::spin::{self, Target};
use super::thread::Touch;
use super::turn::{self, Question};
use super::{Binding, Execution, with};
use crate::record::{AccessKind, Action, AtomicAccess, Site, ValueFormat};
use std::sync::atomic::Ordering::{self, SeqCst};

/// An atomic as the runtime sees it. The value lives in the atomic itself.
pub trait Bits {
    fn binding(&self) -> &Binding;
    fn format(&self) -> ValueFormat;
    fn get(&self) -> u64;
    fn set(&self, bits: u64);
}

struct Operation<'a> {
    atomic: &'a dyn Bits,
    word: usize,
    method: &'static str,
    ordering: Ordering,
    site: Site,
}

impl<'a> Operation<'a> {
    /// Waits for the operation's turn. `operand` is `None` for a store, which looks at nothing.
    fn begin(
        atomic: &'a dyn Bits,
        method: &'static str,
        ordering: Ordering,
        operand: Option<u64>,
        site: Site,
    ) -> Self {
        let (word, id, ordering) = with(|e| {
            let word = e.word(atomic);
            if operand.is_none() {
                e.wrote();
            }
            (word, e.words[word].id, e.strengthened(ordering, site))
        });
        let must_stop =
            operand.is_some_and(|operand| spin::before_look(site, Target::Word(word), operand));
        let touch = if method == "load" {
            Touch::Load(id, ordering)
        } else {
            Touch::Write(id, ordering)
        };
        turn::before_visible(touch, Some(site), must_stop);
        with(|e| e.check_published(word));
        Self {
            atomic,
            word,
            method,
            ordering,
            site,
        }
    }

    fn write(&self, e: &mut Execution, value: u64, modifies: bool) {
        let changes = e.words[self.word].value() != value;
        e.write_word(self.word, value, self.ordering, modifies);
        self.atomic.set(value);
        if changes {
            e.words[self.word].taken_by = modifies.then_some(Taker {
                thread: e.current,
                call: e.me().calls,
                site: self.site,
                acquires: acquires(self.ordering),
            });
            e.wrote();
        }
    }

    fn end(&self, e: &mut Execution, kind: AccessKind, before: u64, after: u64) {
        let word = e.words[self.word].id;
        let write = matches!(
            kind,
            AccessKind::Store | AccessKind::Modify | AccessKind::Exchanged
        );
        e.check_guarded(self.word, write, self.site);
        if e.settings.experiment.fuse_after == Some(self.site) {
            e.me().fused = Some(word);
        } else if write {
            e.me().fused.take_if(|&mut object| object == word);
        }
        e.record(Some(self.site), || {
            let (method, ordering, format) = (self.method, self.ordering, self.atomic.format());
            Action::Atomic(AtomicAccess {
                word,
                kind,
                method,
                ordering,
                before,
                after,
                format,
            })
        });
    }
}

pub fn load(atomic: &dyn Bits, ordering: Ordering, site: Site) -> u64 {
    let op = Operation::begin(atomic, "load", ordering, Some(0), site);
    let age = turn::ask(Question::Staleness(with(|e| {
        e.readable(op.word, op.ordering)
    })));
    with(|e| {
        let value = e.read_word(op.word, age, op.ordering);
        e.saw(value);
        let kind = if age == 0 {
            AccessKind::Load
        } else {
            AccessKind::StaleLoad
        };
        op.end(e, kind, value, e.words[op.word].value());
        value
    })
}

pub fn store(atomic: &dyn Bits, value: u64, ordering: Ordering, site: Site) {
    let op = Operation::begin(atomic, "store", ordering, None, site);
    with(|e| {
        let before = e.words[op.word].value();
        op.write(e, value, false);
        op.end(e, AccessKind::Store, before, value);
    });
    turn::gap(Some(site));
}

/// `swap` and `fetch_*`. Returns the old value.
pub fn modify(
    atomic: &dyn Bits,
    method: &'static str,
    change: fn(u64, u64) -> u64,
    operand: u64,
    ordering: Ordering,
    site: Site,
) -> u64 {
    let op = Operation::begin(atomic, method, ordering, Some(operand), site);
    let (before, after) = with(|e| {
        let before = e.read_word(op.word, 0, op.ordering);
        let after = change(before, operand);
        e.saw(before);
        op.write(e, after, true);
        op.end(e, AccessKind::Modify, before, after);
        (before, after)
    });
    if before != after && releases(ordering) {
        turn::gap(Some(site));
    }
    before
}

pub fn compare_exchange(
    atomic: &dyn Bits,
    weak: bool,
    (expected, new): (u64, u64),
    (success, failure): (Ordering, Ordering),
    site: Site,
) -> Result<u64, u64> {
    let method = if weak {
        "compare_exchange_weak"
    } else {
        "compare_exchange"
    };
    let op = Operation::begin(atomic, method, success, Some(expected), site);
    let matches = with(|e| e.words[op.word].value() == expected);
    let spurious = weak && matches && turn::ask(Question::Fault(2)) == 1;
    let result = with(|e| {
        if matches && !spurious {
            e.read_word(op.word, 0, op.ordering);
            e.saw(expected);
            op.write(e, new, true);
            op.end(e, AccessKind::Exchanged, expected, new);
            return Ok(expected);
        }
        let op = Operation {
            ordering: e.strengthened(failure, site),
            ..op
        };
        let value = e.read_word(op.word, 0, op.ordering);
        // After a spurious failure, the same try is worth making again.
        e.saw(if spurious { !value } else { value });
        let kind = if spurious {
            AccessKind::ExchangeFailedSpuriously
        } else {
            AccessKind::ExchangeFailed
        };
        op.end(e, kind, value, value);
        Err(value)
    });
    if result.is_ok() && releases(success) {
        turn::gap(Some(site));
    }
    result
}

pub fn fence(ordering: Ordering, site: Site) {
    let ordering = with(|e| e.strengthened(ordering, site));
    if ordering == SeqCst {
        turn::before_visible(Touch::Fence(ordering), Some(site), false);
        with(|e| e.footprint = Footprint::EVERYTHING);
    } else {
        turn::before_mover(Touch::Fence(ordering), Some(site));
    }
    with(|e| {
        e.fence(ordering);
        e.record(Some(site), || Action::Fence(ordering));
    });
}

impl Execution {
    fn word(&mut self, atomic: &dyn Bits) -> usize {
        let value = atomic.get();
        if let Some(word) = atomic.binding().index(self.epoch, self.words.len()) {
            if self.words[word].value() != value {
                self.words[word].overwrite(value);
            }
            return word;
        }
        let id = self.new_object();
        let is_static = atomic.binding().bind(self.epoch, self.words.len());
        let origin = self.origin_of(std::ptr::from_ref(atomic).addr());
        self.words.push(Word::new(id, value, is_static, origin));
        self.words.len() - 1
    }

    fn strengthened(&self, ordering: Ordering, site: Site) -> Ordering {
        let experiment = &self.settings.experiment;
        if experiment.strengthen_all || experiment.strengthen.contains(&site) {
            SeqCst
        } else {
            ordering
        }
    }
}
