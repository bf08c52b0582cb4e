//! The compiler's confinement, on code that the source check would have refused.

use super::building::Site;
use super::halt::Halt;
use super::*;

fn build(code: &str) -> Result<(), Halt> {
    let course = own_course();
    let runner = Runner::new(&course, &course, None, Options::default())?;
    let (assignment, scratch) = (&first_assignment(&course), runner.cache.scratch()?);
    let site = Site {
        toolchain: &runner.toolchain,
        engine: runner.engine()?,
        assignment,
        tests: &runner.tests_of(assignment),
        folder: scratch.path(),
        cancel: &Cancel::default(),
        debug: None,
    };
    let sources = Sources::from([
        ("src/lib.rs".into(), code.into()),
        ("src/own.rs".into(), String::new()),
    ]);
    site.build_answer(&sources, &SourceReport::default(), false)
        .map(drop)
}

#[track_caller]
fn assert_does_not_compile(code: &str, cause: &str) {
    match build(code) {
        Err(Halt::CompileError(message)) => assert!(message.contains(cause), "{message}"),
        other => panic!("{code}: {other:?}"),
    }
}

#[test]
fn the_compiler_reads_the_answer_and_no_other_file() {
    let folder = tempfile::tempdir().unwrap();
    let other = folder.path().join("solution.rs");
    std::fs::write(&other, "").unwrap();
    build("pub const OWN: &str = include_str!(\"own.rs\");").unwrap();
    if !sandbox::missing_protection()
        .iter()
        .any(|it| it.contains("files"))
    {
        assert_does_not_compile(
            &format!("const X: &str = include_str!({other:?});"),
            "denied",
        );
        assert_does_not_compile(&format!("#[path = {other:?}] mod other;"), "denied");
    }
}

#[test]
fn the_compiler_sees_no_variable_of_the_graders() {
    assert_does_not_compile("const X: &str = env!(\"PATH\");", "not defined");
}

#[test]
fn nesting_that_ends_the_compiler_is_refused() {
    let code = format!(
        "const X: u8 = {}1{};",
        "(".repeat(200_000),
        ")".repeat(200_000)
    );
    match build(&code) {
        Err(Halt::Refused(message)) => assert!(message.contains("nests"), "{message}"),
        other => panic!("{other:?}"),
    }
}

#[test]
fn code_that_builds_only_on_the_real_std_is_the_graders_error() {
    let code = "const _: () = assert!(size_of::<std::sync::Mutex<()>>() <= 16);
        const _: () = assert!(size_of::<std::sync::atomic::AtomicBool>() == 1);";
    match build(code) {
        Err(Halt::Error(error)) => assert!(error.to_string().contains("model"), "{error}"),
        other => panic!("{other:?}"),
    }
}
