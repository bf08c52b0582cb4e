//! Answers whose verdict takes sight of plain memory, of the orderings or of the clock.

use crate::answers::{edited, solution};
use crate::support::{Run, grader, write};
use serde_json::Value;

const WAIT: &str = "pub fn wait(&self) {";

/// The solution of `monitors`, with some code at the start of `Latch::wait` and some items at its end.
fn waiting_after(code: &str, items: &str) -> String {
    edited(&solution(), "impl Latch", WAIT, &format!("{WAIT}\n{code}")) + items
}

fn grade(answer: &str) -> Value {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("lib.rs");
    write(&file, answer);
    let mut command = grader();
    command.args(["grade", "-a", "monitors", "--format", "json"]);
    command.arg(file).exits_with(0).json()["submissions"][0]["assignments"][0].take()
}

fn line_of(answer: &str, text: &str) -> u64 {
    1 + answer.lines().position(|line| line.contains(text)).unwrap() as u64
}

fn first_failure(result: &Value) -> &Value {
    let mut checks = result["parts"][0]["checks"].as_array().unwrap().iter();
    checks.find(|check| check["status"] == "failed").unwrap()
}

#[test]
fn odd_right_code_keeps_every_point() {
    let code = r#"
        use std::sync::atomic::{AtomicI64, Ordering::Relaxed};
        use std::io::Write;
        assert!(option_env!("NO_SUCH_VARIABLE").is_none(), env!("CARGO_PKG_NAME"));
        if std::hint::black_box(false) { std::thread::park() }

        // All of this on each call of a long run would use up a check's budget.
        static LEAKED: Mutex<Vec<&u8>> = Mutex::new(Vec::new());
        if LEAKED.lock().unwrap().len() < 8 {
            LEAKED.lock().unwrap().push(Box::leak(Box::new(7)));
            assert!(LEAKED.lock().unwrap().iter().all(|it| **it == 7));
            std::hint::black_box(Vec::<u64>::with_capacity(1 << 20));

            let mut plain = [0_i64; 2];
            unsafe { AtomicI64::from_ptr(&raw mut plain[1]) }.fetch_sub(1, Relaxed);
            assert_eq!(plain, [0, -1]);
            writeln!(std::io::stdout().lock(), "{:?}", self.is_open).unwrap();

            let start = std::time::SystemTime::now();
            while start.elapsed().unwrap().as_micros() < 10 && !*self.is_open.lock().unwrap() {}
        }
    "#;
    let result = grade(&waiting_after(code, ""));
    assert_eq!(
        (&result["score"], &result["review"]),
        (&100.into(), &Value::Null),
        "{result:#}"
    );
}

#[test]
fn a_race_behind_a_trait_object_is_named_by_both_lines() {
    let items = "
        trait Count: Sync { fn read(&self); fn write(&self); }
        struct Tally(std::cell::UnsafeCell<u64>);
        unsafe impl Sync for Tally {}
        impl Count for Tally {
            fn read(&self) { std::hint::black_box(unsafe { *self.0.get() }); }
            fn write(&self) { unsafe { *self.0.get() = 1 } }
        }
        static OPENINGS: &dyn Count = { static TALLY: Tally = Tally(std::cell::UnsafeCell::new(0)); &TALLY };
    ";
    let answer = waiting_after("OPENINGS.read();", items);
    let answer = edited(
        &answer,
        "impl Latch",
        "*is_open = true;",
        "*is_open = true; OPENINGS.write();",
    );
    let finding = &grade(&answer)["findings"][0];
    assert_eq!(finding["rule"], "unlocked-access");
    assert_eq!(finding["line"], line_of(&answer, "fn read(&self) { std"));
    assert_eq!(
        finding["related"][0][0]["line"],
        line_of(&answer, "fn write(&self) { unsafe")
    );
}

#[test]
fn dead_memory_and_endless_code_get_a_schedule_and_a_line() {
    for (code, message) in [
        (
            "let gone = Box::new(1).as_ref() as *const i32; std::hint::black_box(unsafe { *gone });",
            "has freed",
        ),
        (
            "let is_open = *self.is_open.lock().unwrap(); while !is_open {}",
            "loops for ever",
        ),
        (
            "fn down() { down(); std::hint::black_box(()) } down();",
            "overflows its stack",
        ),
    ] {
        let answer = waiting_after(code, "");
        let result = grade(&answer);
        let failure = first_failure(&result);
        assert!(
            failure["message"].as_str().unwrap().contains(message),
            "{failure:#}"
        );
        let last_step = failure["trace"]["steps"]
            .as_array()
            .unwrap()
            .last()
            .unwrap();
        assert_eq!(
            last_step["at"]["line"],
            line_of(&answer, code),
            "{failure:#}"
        );
    }
}

#[test]
fn the_drop_of_an_arc_can_come_late() {
    let code = "
        let (mine, done) = (std::sync::Arc::new(Mutex::new(false)), std::sync::Arc::new(Condvar::new()));
        let (theirs, tell) = (mine.clone(), done.clone());
        let other = std::thread::spawn(move || {
            let theirs = theirs;
            let mut held = theirs.lock().unwrap();
            *held = true;
            tell.notify_one();
        });
        drop(done.wait_while(mine.lock().unwrap(), |is_done| !*is_done));
        std::sync::Arc::into_inner(mine).expect(\"not the last owner\");
        other.join().unwrap();
    ";
    let result = grade(&waiting_after(code, ""));
    let message = first_failure(&result)["message"].as_str().unwrap();
    assert!(message.contains("not the last owner"), "{message}");
}
