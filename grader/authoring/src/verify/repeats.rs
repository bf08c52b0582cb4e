//! Programs that fail to build for the same reason, so that the reason is printed only once.

use scoring::text::plural;
use scoring::{AssignmentResult, AssignmentStatus};

#[derive(Default)]
pub struct Repeats {
    /// Each error, with the programs that have it.
    errors: Vec<(String, Vec<String>)>,
}

impl Repeats {
    /// Records a program. Returns whether an earlier one has already shown its error.
    pub fn add(&mut self, program: &str, result: &AssignmentResult) -> bool {
        let Some(error) = build_error(result) else {
            return false;
        };
        if let Some((_, programs)) = self.errors.iter_mut().find(|(known, _)| *known == error) {
            programs.push(program.to_owned());
            return true;
        }
        self.errors.push((error, vec![program.to_owned()]));
        false
    }

    pub fn is_empty(&self) -> bool {
        self.errors.is_empty()
    }

    /// One line for each error that was repeated.
    pub fn lines(&self) -> impl Iterator<Item = String> {
        self.errors.iter().filter_map(|(_, programs)| {
            let (first, others) = programs.split_first()?;
            let count = plural(others.len() as u64, "other program");
            (!others.is_empty()).then(|| {
                format!(
                    "the error of `{first}` also stops {count}: {}",
                    others.join(", ")
                )
            })
        })
    }
}

/// It holds no line number, since each mistake moves the lines of its base.
fn build_error(result: &AssignmentResult) -> Option<String> {
    let message = match result.status {
        AssignmentStatus::Graded => {
            let unbuilt = result.parts.iter().find(|part| part.is_unbuilt())?;
            &unbuilt.checks.first()?.message
        }
        _ => &result.message,
    };
    let headline = message.lines().find(|line| line.starts_with("error"));
    Some(headline.or(message.lines().next())?.to_owned())
}
