use crate::buffer::{self, is_a_buffer};
use crate::script::Focus::{Len, Order, Waking};
use crate::script::play;
use harness::{Item, Part, call, workload};

is_a_buffer!(PairBuffer);

/// How many items each consuming method takes.
const TAKES: &[usize] = &[2];

pub fn add(part: &mut Part) {
    part.check("first-in-first-out")
        .search(|| buffer::keeps_order(&new(), 3, &[2]))
        .search(|| play(&new(), "2.ppp.", Order))
        .search(|| play(&new(), "22pppp.", Order))
        .sample(1, || buffer::keeps_order(&new(), 25, &[2, 2, 2]));
    part.check("each-item-once")
        .search(|| buffer::each_item_once(&new(), 2, &[&[2]]))
        .search(|| buffer::each_item_once(&new(), 2, &[&[2], &[2]]))
        .sample(60, || buffer::each_item_once(&new(), 3, &[&[2, 2][..]; 3]));
    part.check("takes-both-at-once")
        .search(|| play(&new(), "22.p.p.", Waking))
        .search(|| play(&new(), "p2.", Len))
        .search(|| play(&new(), "p2.2.p.", Waking))
        .search(|| play(&new(), "pp22.", Waking))
        .search(|| play(&new(), "pppp22.", Order));
    part.check("blocks-until-two")
        .search(|| play(&new(), "2.p.p.2.p.p.", Waking))
        .search(|| play(&new(), "p2p.", Waking))
        .search(|| play(&new(), "22.pppp.", Waking))
        .search(|| play(&new(), "2.2pp.pp.", Waking))
        .search(|| play(&new(), "p22.pp.p.", Waking))
        .sample(150, || play(&new(), "222.pppppp.", Waking));
    part.check("produce-never-blocks")
        .search(|| buffer::never_blocks(&new(), 3))
        .sample(1, || buffer::never_blocks(&new(), 1_100));
    part.check("len-counts-items")
        .search(|| buffer::counts(&new(), 5, &[2, 2]))
        .search(|| play(&new(), "2.p.p.p.", Len))
        .search(|| buffer::counts_under_the_lock(&new()))
        .search(|| buffer::counts_while_others_work(&new()))
        .search(|| buffer::counts_beside_a_consumer(&new(), 1, 2))
        .sample(1, || buffer::counts(&new(), 300, &[2; 30]));
    part.check("drops-its-items")
        .search(|| buffer::drops_its_items(Box::new(new())));
    part.check("stress")
        .sample(1, || buffer::each_item_once(&new(), 2, &[&[2; 150][..]; 2]));
    part.stress(workload!([PairBuffer], |random| {
        buffer::crowd(&Tested(call!(PairBuffer::<Item>::new())), 2, random);
    }));
    part.two_at_once(|| play(&new(), "22.pp.pp.", Waking));
    add_queue_scenarios(part);
}
