//! The comments in a solution from which its stub is made.

use anyhow::{Result, bail, ensure};

const BEGIN: &str = "// BEGIN SOLUTION";
const END: &str = "// END SOLUTION";
const STUB: &str = "// STUB:";

#[derive(Debug, Default, PartialEq, Eq)]
pub struct Split {
    /// Without the markers and the stub's lines.
    pub solution: String,
    pub stub: String,
}

pub fn split(marked: &str) -> Result<Split> {
    let mut split = Split::default();
    let mut open_since = None;
    for (line, number) in marked.lines().zip(1..) {
        let words = line.trim();
        if words == BEGIN {
            if let Some(first) = open_since.replace(number) {
                bail!("line {number}: `{BEGIN}` again, and that of line {first} has not ended");
            }
        } else if words == END {
            let began = open_since.take().is_some();
            ensure!(began, "line {number}: `{END}` with no `{BEGIN}` before it");
        } else if let Some(text) = words.strip_prefix(STUB) {
            let inside = open_since.is_some();
            ensure!(
                inside,
                "line {number}: `{STUB}` with no `{BEGIN}` before it"
            );
            let indentation = &line[..line.len() - line.trim_start().len()];
            let text = text.strip_prefix(' ').unwrap_or(text);
            push_line(&mut split.stub, format!("{indentation}{text}").trim_end());
        } else {
            // A misspelt pair of markers would hand the solution out.
            let shouted = words.to_uppercase().replace([' ', '_', '-'], "");
            let garbled = ["//BEGINSOLUTION", "//ENDSOLUTION"]
                .iter()
                .any(|it| shouted.contains(it));
            ensure!(
                !garbled,
                "line {number}: write `{BEGIN}` or `{END}` on a line of its own"
            );
            push_line(&mut split.solution, line);
            if open_since.is_none() {
                push_line(&mut split.stub, line);
            }
        }
    }
    match open_since {
        Some(number) => bail!("line {number}: `{BEGIN}` with no `{END}` after it"),
        None => Ok(split),
    }
}

fn push_line(text: &mut String, line: &str) {
    text.push_str(line);
    text.push('\n');
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    #[test]
    fn a_stub_line_keeps_its_indentation() {
        let marked = "fn f() {\n    // BEGIN SOLUTION\n    // STUB: todo!()\n    // STUB:\n    1\n    // END SOLUTION\n}\n";
        let split = split(marked).unwrap();
        assert_eq!(split.solution, "fn f() {\n    1\n}\n");
        assert_eq!(split.stub, "fn f() {\n    todo!()\n\n}\n");
    }

    #[test]
    fn markers_out_of_place_are_errors_that_name_the_line() {
        for (marked, line) in [
            ("a\n// BEGIN SOLUTION\n", "line 2"),
            ("// END SOLUTION\n", "line 1"),
            ("// BEGIN SOLUTION\n\n// BEGIN SOLUTION\n", "line 3"),
            ("// STUB: a\n", "line 1"),
            ("a\nb //begin solution\n", "line 2"),
        ] {
            let error = split(marked).unwrap_err().to_string();
            assert!(error.starts_with(line), "{marked:?}: {error}");
        }
    }

    proptest! {
        #[test]
        fn each_line_goes_to_its_own_side(blocks: Vec<(u8, u8, u8)>) {
            let (mut marked, mut expected) = (String::new(), Split::default());
            for (both, secret, hint) in blocks {
                marked += &format!("b{both}\n{BEGIN}\ns{secret}\n{STUB} h{hint}\n{END}\n");
                expected.solution += &format!("b{both}\ns{secret}\n");
                expected.stub += &format!("b{both}\nh{hint}\n");
            }
            prop_assert_eq!(split(&marked).unwrap(), expected);
        }
    }
}
