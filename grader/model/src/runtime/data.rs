//! The test's own state: data whose races are found, and signals between its threads.

use super::clock::Clock;
use super::objects::{DataState, SignalState};
use super::thread::Pending;
use super::{Binding, End, Execution, step, with};
use crate::record::{Action, Failure, ThreadIndex};

/// A plain access needs no step of its own: the clocks show a race in any order.
pub fn access(binding: &Binding, name: &'static str, write: bool, shown: bool) {
    let race = with(|e| {
        let index = binding.index(e.epoch, e.data.len()).unwrap_or_else(|| {
            binding.bind(e.epoch, e.data.len());
            e.data.push(DataState::default());
            e.data.len() - 1
        });
        let (data, clock) = (&mut e.data[index], &e.threads[e.current].clocks.all);
        let unordered = |&(thread, tick): &(ThreadIndex, u32)| tick > clock.get(thread);
        let racing_read = data.reads.entries().filter(|_| write).find(unordered);
        let earlier = data.last_write.filter(unordered).or(racing_read);
        if write {
            data.last_write = Some((e.current, clock.get(e.current)));
            data.reads = Clock::default();
        } else {
            data.reads.set(e.current, clock.get(e.current));
        }
        if shown || earlier.is_some() {
            e.record(None, || Action::Data { name, write });
        }
        earlier.map(|(earlier, _)| Failure::Race {
            name,
            earlier,
            later: e.current,
        })
    });
    if let Some(race) = race {
        step::halt(End::Failed(race));
    }
}

/// Takes a step to use the test's bookkeeping, without ordering anything in the answer.
pub fn touch(binding: &Binding, write: bool) -> usize {
    let (signal, id) = with(|e| {
        e.forget_reads();
        let signal = e.signal(binding);
        (signal, e.signals[signal].id)
    });
    step::before_visible(None, false);
    with(|e| {
        if write {
            e.footprint.write(id)
        } else {
            e.footprint.read(id)
        }
    });
    signal
}

pub fn open_gate(binding: &Binding) {
    let gate = touch(binding, true);
    with(|e| {
        let (gate, me) = (&mut e.signals[gate], &mut e.threads[e.current]);
        gate.open = true;
        gate.clocks.join(&me.clocks);
        me.clocks.tick(e.current);
    });
}

pub fn pass_gate(binding: &Binding) {
    let gate = with(|e| {
        e.forget_reads();
        e.signal(binding)
    });
    step::stop(Pending::Gate(gate), None);
    with(|e| {
        let (gate, me) = (&e.signals[gate], &mut e.threads[e.current]);
        me.clocks.join(&gate.clocks);
        me.committed = e.settings.every_operation;
        e.footprint.read(gate.id);
    });
}

impl Execution {
    fn signal(&mut self, binding: &Binding) -> usize {
        binding
            .index(self.epoch, self.signals.len())
            .unwrap_or_else(|| {
                let id = self.new_object();
                binding.bind(self.epoch, self.signals.len());
                self.signals.push(SignalState {
                    id,
                    ..SignalState::default()
                });
                self.signals.len() - 1
            })
    }
}
