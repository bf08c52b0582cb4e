//! `grader explore`, on the lecture programs and on each kind of program that could mislead it.

use crate::support::{Run, course_root, grader, write};
use serde_json::Value;
use std::path::Path;

fn explore(file: &Path, exit_status: i32) -> Value {
    let mut command = grader();
    command.args(["explore", "--format", "json"]).arg(file);
    command.exits_with(exit_status).json()
}

fn explore_main(body: &str, exit_status: i32) -> Value {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("main.rs");
    let imports = "use std::{sync::{*, atomic::{*, Ordering::*}}, thread, time::*};";
    write(&file, format!("{imports}\nfn main() {{\n{body}\n}}\n"));
    explore(&file, exit_status)
}

fn texts<'a>(list: &'a Value, field: &str) -> Vec<&'a str> {
    let items = list.as_array().unwrap().iter();
    items.map(|it| it[field].as_str().unwrap()).collect()
}

#[test]
fn each_lecture_program_fails_for_its_reason_and_passes_once_mended() {
    let folder = course_root().join("handouts/lectures");
    let lectures = [
        ("barrier-reuse", "livelock"),
        ("check-then-act", "split-critical-section"),
        ("data-race", "unlocked-access"),
        ("dekker", "weak-ordering"),
        ("if-for-while", "wait-not-in-loop"),
        ("lost-shutdown", "missing-notify"),
        ("lost-update", "non-atomic-acquire"),
        ("lost-wakeup", "missing-notify"),
        ("message-passing", "weak-ordering"),
        ("peterson", "weak-ordering"),
        ("philosophers", "lock-order"),
        ("store-buffering", "weak-ordering"),
        ("test-then-set", "non-atomic-acquire"),
        ("writer-priority", "lock-order"),
        ("wrong-waiter", "signal-not-broadcast"),
    ];
    assert_eq!(folder.read_dir().unwrap().count(), 2 * lectures.len());
    for (name, reason) in lectures {
        let wrong = explore(&folder.join(format!("{name}.rs")), 1);
        let given = wrong["findings"][0]["rule"]
            .as_str()
            .or(wrong["message"].as_str());
        assert!(given.unwrap().starts_with(reason), "{name}: {wrong}");
        let mended = explore(&folder.join(format!("{name}-mended.rs")), 0);
        assert_eq!(mended["coverage"]["exhaustive"], true, "{name}");
    }
}

#[test]
fn every_output_is_listed_and_replays() {
    let file = course_root().join("handouts/lectures/store-buffering-mended.rs");
    let outputs = explore(&file, 0)["outputs"].take();
    let expected = ["x = 0, y = 1\n", "x = 1, y = 0\n", "x = 1, y = 1\n"];
    assert_eq!(texts(&outputs, "text"), expected);
    let mut command = grader();
    command
        .args(["replay", texts(&outputs, "replay")[1]])
        .arg(file);
    assert!(
        command
            .exits_with(0)
            .stdout
            .contains("prints \"x = 1, y = 0\"")
    );
}

#[test]
fn long_loops_timeouts_and_handled_panics_are_no_failures() {
    let passed = explore_main(
        r#"let (flag, mut reads) = (AtomicBool::new(false), 0);
        while reads < 20_000 { flag.load(Relaxed); reads += 1 }
        let locks = &[Mutex::new(()), Mutex::new(())];
        thread::scope(|s| for me in 0..2 {
            s.spawn(move || loop { let _own = locks[me].lock(); if locks[1 - me].try_lock().is_ok() { break } });
        });
        let (_sender, receiver) = mpsc::channel::<()>();
        assert!(receiver.recv_timeout(Duration::from_secs(60)).is_err());
        let start = Instant::now();
        while start.elapsed() < Duration::from_secs(60) {}
        assert!(thread::spawn(|| panic!()).join().is_err());
        thread::spawn(|| loop { thread::park() });
        use rand::Rng;
        println!("{}", rand::thread_rng().gen_range(7..8) + *parking_lot::RwLock::new(1).read());
        std::process::exit(3);"#,
        0,
    );
    assert_eq!(texts(&passed["outputs"], "text"), ["8\n"]);
    assert_eq!(passed["outputs"][0]["exit_code"], 3);
}

#[test]
fn threads_past_the_limit_are_run_and_an_abort_has_its_schedule() {
    let failed = explore_main(
        "let count = Mutex::new(0);
        thread::scope(|s| (0..300).for_each(|_| drop(s.spawn(|| *count.lock().unwrap() += 1))));
        assert_eq!(*count.lock().unwrap(), 300);
        unsafe { std::hint::unreachable_unchecked() }",
        1,
    );
    assert!(
        failed["message"]
            .as_str()
            .unwrap()
            .contains("unreachable_unchecked")
    );
    assert!(failed["replay"].is_string());
}

#[test]
fn a_server_may_wait_forever_and_a_loop_with_an_exit_may_not() {
    let program = |receiving: &str| {
        format!(
            "let (sender, receiver) = mpsc::channel::<u8>(); thread::spawn(move || {receiving}).join().unwrap(); drop(sender);"
        )
    };
    let server = explore_main(&program("loop { receiver.recv().unwrap(); }"), 0);
    assert!(server["message"].as_str().unwrap().contains("never ends"));
    let stuck = explore_main(&program("for _ in receiver {}"), 1);
    assert!(stuck["message"].as_str().unwrap().starts_with("deadlock"));
}

#[test]
fn what_the_model_lacks_is_named_and_gets_no_verdict() {
    let unknown = explore_main("std::io::stdin();", 2);
    assert_eq!(unknown["status"], "error");
    assert!(unknown["message"].as_str().unwrap().contains("stdin"));
    assert_eq!(
        explore_main("let x: u8 = ();", 2)["status"],
        "compile-error"
    );
}

#[test]
fn a_schedule_shows_the_state_by_its_own_names() {
    let failed = explore_main(
        r#"enum Phase { Idle, Busy(u8) }
        struct Inner { depth: i8 }
        struct State { count: u32, phase: Phase, queue: Vec<String>, owner: Option<usize>, inner: Inner, hidden: Box<u8> }
        let shop = Mutex::new(State { count: 1, phase: Phase::Idle, queue: vec![], owner: None, inner: Inner { depth: 0 }, hidden: Box::new(0) });
        let not_full = Condvar::new();
        let (mut state, alias) = (shop.lock().unwrap(), &not_full);
        (state.count, state.phase, state.owner, state.inner.depth) = (2, Phase::Busy(4), Some(3), -1);
        state.queue.push(String::new());
        loop { state = alias.wait(state).unwrap(); if state.count == 0 { break } }"#,
        1,
    );
    let mut steps = texts(&failed["trace"]["steps"], "text");
    steps[1..6].sort_unstable();
    let expected = [
        "locks shop",
        "count: 1 -> 2",
        "inner.depth: 0 -> -1",
        "owner: None -> Some(3)",
        "phase: Idle -> Busy(4)",
        "queue.len(): 0 -> 1",
        "waits on not_full",
    ];
    assert_eq!(steps, expected);
    assert_eq!(
        texts(&failed["trace"]["state"], "value"),
        ["2", "Busy(4)", "1", "Some(3)", "-1"]
    );
}
