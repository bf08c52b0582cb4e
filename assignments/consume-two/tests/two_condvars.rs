use crate::buffer::{self, is_a_buffer};
use crate::mixed::add_shared_checks;
use crate::script::Focus::{SeparateCondvars, Waking};
use crate::script::play;
use harness::{Item, Part, call, workload};

is_a_buffer!(TwoCondvarBuffer, consume);

/// How many items each consuming method takes.
const TAKES: &[usize] = &[2, 1];

pub fn add(part: &mut Part) {
    add_shared_checks!(part, new);
    part.check("separate-condvars")
        .search(|| play(&new(), "12.", SeparateCondvars))
        .search(|| play(&new(), "p2.p.1.p.2.p.", SeparateCondvars))
        .sample(20, || {
            play(&new(), "1122.pp.pp.21.ppppp.", SeparateCondvars)
        });
    part.stress(workload!([TwoCondvarBuffer], |random| {
        buffer::crowd(&Tested(call!(TwoCondvarBuffer::<Item>::new())), 1, random);
    }));
    part.two_at_once(|| play(&new(), "12.p.pp.", Waking));
    add_queue_scenarios(part);
}
