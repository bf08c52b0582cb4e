//! The kernel's layer alone: no source check stands between these programs and the system.
//!
//! What must fail in the sandbox is also tried outside it, where it must work.

use super::{Policy, Role, command, missing_protection};
use crate::limits::{self, MIB};
use crate::process::{self, Cancel, Channel, Ended};
use crate::testing;
use anyhow::Result;
use std::net::{TcpListener, UdpSocket};
use std::ops::ControlFlow;
use std::os::unix::net::UnixListener;
use std::os::unix::process::ExitStatusExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::LazyLock;
use std::time::Duration;
use std::{env, fs, io, thread};

static PROBE: LazyLock<PathBuf> = LazyLock::new(|| {
    let probe = env::current_exe().unwrap().with_file_name("sandbox-probe");
    let source = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/programs/probe.rs");
    let folder = tempfile::tempdir_in(probe.parent().unwrap()).unwrap();
    let mut rustc = Command::new("rustc");
    rustc
        .args([source, "--edition=2024", "--out-dir"])
        .arg(folder.path());
    assert!(rustc.status().unwrap().success());
    fs::rename(folder.path().join("probe"), &probe).unwrap();
    probe
});

fn policy() -> Policy {
    testing::policy(&PROBE)
}

fn follow(
    arguments: &[&str],
    policy: &Policy,
    channel: Channel,
    cancel: &Cancel,
    mut heard: impl FnMut(&str),
) -> Result<Ended> {
    let mut command = command(&PROBE);
    command.args(arguments);
    process::run(command, policy, channel, cancel, &mut |line| {
        heard(line.trim_end());
        Ok(ControlFlow::Continue(()))
    })
}

fn sandboxed(arguments: &[&str], policy: &Policy) -> (Vec<String>, Result<Ended>) {
    let mut lines = Vec::new();
    let heard = |line: &str| lines.push(line.to_owned());
    let ended = follow(
        arguments,
        policy,
        Channel::Stdout,
        &Cancel::default(),
        heard,
    );
    (lines, ended)
}

#[track_caller]
fn is_denied(action: &str, target: impl AsRef<Path>) {
    let arguments = [action, target.as_ref().to_str().unwrap()];
    for role in [Role::Compiler, Role::Tests] {
        // The linker marks its output as a program, and no answer runs in it.
        if (role, action) != (Role::Compiler, "chmod") {
            let (lines, ended) = sandboxed(&arguments, &Policy { role, ..policy() });
            assert!(ended.unwrap().status.unwrap().success());
            assert_ne!(lines, ["done"], "{role:?} may {arguments:?}");
        }
    }
    let free = Command::new(&*PROBE).args(arguments).output().unwrap();
    assert_eq!(
        free.stdout, b"done\n",
        "{arguments:?} fails even outside the sandbox"
    );
}

/// Whether this kernel can stop it. A class run warns where it cannot.
fn can_stop(harm: &str) -> bool {
    let can = !missing_protection().iter().any(|it| it.contains(harm));
    if !can {
        eprintln!("not tested: this system does not restrict {harm}");
    }
    can
}

fn wait_until_gone(process: &str) {
    let is_running = || {
        let stat = fs::read_to_string(format!("/proc/{process}/stat"));
        stat.is_ok_and(|stat| !stat.contains(") Z "))
    };
    for _ in 0..3000 {
        if !is_running() {
            return;
        }
        thread::sleep(Duration::from_millis(10));
    }
    panic!("process {process} was left behind");
}

#[test]
fn files_outside_cannot_be_read_or_changed() {
    if can_stop("files") {
        let folder = tempfile::tempdir().unwrap();
        let file = folder.path().join("another-answer.rs");
        fs::write(&file, "").unwrap();
        is_denied("list", folder.path());
        is_denied("write", folder.path().join("new"));
        for action in ["read", "write", "chmod", "remove"] {
            is_denied(action, &file);
        }
        is_denied("read", format!("/proc/{}/environ", std::process::id()));
    }
}

#[test]
fn the_compiler_may_use_its_own_folder() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("out");
    let policy = Policy {
        role: Role::Compiler,
        write: vec![folder.path().to_owned()],
        ..policy()
    };
    for action in ["write", "read", "remove"] {
        assert_eq!(
            sandboxed(&[action, file.to_str().unwrap()], &policy).0,
            ["done"]
        );
    }
}

#[test]
fn no_socket_can_be_opened() -> io::Result<()> {
    if can_stop("network") {
        let folder = tempfile::tempdir()?;
        let path = folder.path().join("socket");
        let (tcp, udp) = (
            TcpListener::bind("127.0.0.1:0")?,
            UdpSocket::bind("127.0.0.1:0")?,
        );
        let _unix = UnixListener::bind(&path)?;
        is_denied("tcp", tcp.local_addr()?.to_string());
        is_denied("udp", udp.local_addr()?.to_string());
        is_denied("unix", path);
    }
    Ok(())
}

#[test]
fn no_process_outside_can_be_signalled() {
    if can_stop("signal") {
        is_denied("signal", std::process::id().to_string());
        let mut other = Command::new(&*PROBE).arg("rest").spawn().unwrap();
        is_denied("signal", other.id().to_string());
        other.kill().unwrap();
        other.wait().unwrap();
    }
}

#[test]
fn the_environment_is_empty() {
    is_denied("variable", "PATH");
}

#[test]
fn no_process_is_left_behind() {
    let (lines, ended) = sandboxed(&["leave"], &policy());
    assert!(ended.unwrap().status.unwrap().success());
    wait_until_gone(&lines[0]);
    if can_stop("behind") {
        is_denied("own-group", "");
    }
}

#[test]
fn cancelling_ends_the_whole_group() {
    let (cancel, mut child) = (Cancel::default(), String::new());
    let ended = follow(&["stay"], &policy(), Channel::Stdout, &cancel, |line| {
        child = line.to_owned();
        cancel.cancel();
    });
    assert!(ended.unwrap_err().to_string().contains("cancelled"));
    wait_until_gone(&child);
}

/// Runs itself again in another process, which stands for the grader.
#[test]
fn killing_the_grader_ends_the_whole_group() {
    if env::var_os("STANDS_FOR_THE_GRADER").is_some() {
        let tell = |line: &str| eprintln!("{line}");
        follow(
            &["stay"],
            &policy(),
            Channel::Stdout,
            &Cancel::default(),
            tell,
        )
        .unwrap();
        return;
    }
    let mut grader = Command::new(env::current_exe().unwrap())
        .args(["killing_the_grader_ends_the_whole_group", "--nocapture"])
        .env("STANDS_FOR_THE_GRADER", "1")
        .stdout(Stdio::null())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let mut told = io::BufRead::lines(io::BufReader::new(grader.stderr.take().unwrap()));
    let child: u32 = told.next().unwrap().unwrap().parse().unwrap();
    grader.kill().unwrap();
    grader.wait().unwrap();
    wait_until_gone(&child.to_string());
}

#[test]
fn a_test_cannot_write_to_the_verdict_channel() {
    let heard = |line: &str| panic!("heard {line}");
    let ended = follow(
        &["child-forges"],
        &policy(),
        Channel::Verdicts,
        &Cancel::default(),
        heard,
    );
    assert!(ended.unwrap().status.unwrap().success());
}

#[test]
fn memory_is_limited_and_leaves_room_for_real_work() {
    is_denied("allocate", limits::TESTING.memory.to_string());
    assert_eq!(
        sandboxed(&["allocate", &(512 * MIB).to_string()], &policy()).0,
        ["done"]
    );
    assert_eq!(sandboxed(&["threads", "256"], &policy()).0, ["done"]);
}

#[test]
fn an_endless_loop_is_ended_by_cpu_time() {
    let mut policy = policy();
    policy.limits.cpu_seconds = 1;
    let status = sandboxed(&["spin"], &policy).1.unwrap().status.unwrap();
    assert_eq!(status.signal(), Some(libc::SIGXCPU));
}

#[test]
fn silence_is_the_graders_error() {
    let mut policy = policy();
    policy.limits.silence = Duration::from_millis(50);
    let error = sandboxed(&["rest"], &policy).1.unwrap_err();
    assert!(error.to_string().contains("no progress"), "{error}");
}

#[test]
fn a_flood_of_output_is_cut_off_and_blocks_nothing() {
    let (lines, ended) = sandboxed(&["flood"], &policy());
    assert_eq!(lines, ["done"]);
    assert_eq!(ended.unwrap().stderr.len() as u64, limits::OUTPUT);
}
