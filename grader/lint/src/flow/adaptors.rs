//! The methods of iterators and collections that call a closure.

use super::run::{Evaluation, Exit, Flow, LOST};
use super::value::Value;
use super::{Act, Shape, Term, View};
use crate::program::{At, Ty};

impl Evaluation<'_> {
    /// Runs `any`, `all`, `for_each` or `find_map` as the loop that it is, if its closure
    /// synchronizes and its sequence is known to end.
    pub fn adaptor_loop(
        &mut self,
        receiver: &Value,
        name: &str,
        arguments: &[Value],
        at: At,
    ) -> Flow<Option<Value>> {
        let ("any" | "all" | "for_each" | "find_map", [closure], Value::Data(sequence)) =
            (name, arguments, self.peek(receiver))
        else {
            return Ok(None);
        };
        let is_range = matches!(sequence.shape(), Shape::Apply(name, ends) if &**name == ".." && ends.len() == 2);
        let ends = is_range || matches!(sequence.ty(), Ty::Collection(_));
        if !ends || !self.must_be_followed(&self.peek(closure)) {
            return Ok(None);
        }
        let found = self.for_each(&None, sequence, at, |run, item| {
            let result = run.call_value(closure.clone(), vec![item], Some(at))?;
            let found = match name {
                "for_each" => None,
                "find_map" => {
                    let result = Value::Own(run.temporary(result));
                    run.payload(&result, at)?.map(|value| run.some(value))
                }
                _ => {
                    let (truth, stops_on) = (run.term_of(&result, at), name == "any");
                    (run.decide(truth, (at, 1)) == stops_on).then(|| Value::truth(stops_on))
                }
            };
            found.map_or(Ok(()), |found| Err(Exit::Break(None, found)))
        })?;
        Ok(Some(match (found, name) {
            (Value::Nothing, "find_map") => self.none(),
            (Value::Nothing, "any" | "all") => Value::truth(name == "all"),
            (found, _) => found,
        }))
    }

    /// Runs an adaptor's closure on one element, and twice if it spawns.
    pub fn visit_elements(
        &mut self,
        receiver: &Value,
        closure: Value,
        name: &str,
        at: At,
    ) -> Flow<Term> {
        let first = self.events.len();
        let whole = self.term_of(receiver, at);
        let element_type = match whole.ty() {
            Ty::Collection(element) if name != "fold" => Ty::clone(element),
            _ => Ty::Unknown,
        };
        let call = |run: &mut Self| {
            let element = Term::apply("element", vec![whole.clone(), run.unknown()])
                .typed(element_type.clone());
            let result = run.call_value(closure.clone(), vec![Value::Data(element)], Some(at))?;
            run.give_away(result, at)
        };
        let body = self.events.len();
        let result = call(self)?;
        // There may be no element.
        for event in &mut self.events[body..] {
            if let Act::Read(place) | Act::Write(place, _) = &mut event.act
                && !name.starts_with("with")
            {
                *place = place.viewed(View::Doubtful);
            }
        }
        let during = &self.events[first..];
        // How often it runs, and when, decides whether a wait or a spin in it is right.
        if during
            .iter()
            .any(|event| event.sleeps() || event.atomic().is_some())
            && !name.starts_with("with")
        {
            return Err(LOST);
        }
        if during.iter().any(|event| matches!(event.act, Act::Spawn)) {
            call(self)?;
        }
        Ok(result)
    }
}
