//! Tries one harmless thing, named by its arguments, and prints `done` if the system allowed it.

use std::io::{self, Write};
use std::os::unix::fs::PermissionsExt;
use std::os::unix::net::UnixStream;
use std::os::unix::process::{CommandExt, parent_id};
use std::process::{Command, Stdio};
use std::time::Duration;
use std::{env, fs, net, thread};

unsafe extern "C" {
    safe fn kill(process: i32, signal: i32) -> i32;
}

fn main() {
    let arguments: Vec<String> = env::args().collect();
    match attempt(&arguments[1], arguments.get(2).map_or("", |it| it)) {
        Ok(()) => println!("done"),
        Err(error) => println!("{error}"),
    }
}

fn attempt(action: &str, target: &str) -> io::Result<()> {
    let myself = |action| {
        let mut command = Command::new(env::current_exe().unwrap());
        command.arg(action);
        command
    };
    let or_fail = |worked: bool| worked.then_some(()).ok_or(io::Error::other("refused"));
    match action {
        "read" => fs::read(target).map(drop),
        "list" => fs::read_dir(target).map(drop),
        "write" => fs::OpenOptions::new()
            .append(true)
            .create(true)
            .open(target)
            .map(drop),
        "remove" => fs::remove_file(target),
        "chmod" => fs::set_permissions(target, fs::Permissions::from_mode(0o600)),
        "tcp" => net::TcpStream::connect(target).map(drop),
        "udp" => net::UdpSocket::bind("127.0.0.1:0")?
            .send_to(b"", target)
            .map(drop),
        "unix" => UnixStream::connect(target).map(drop),
        // Signal 0 asks for permission, and delivers nothing.
        "signal" => or_fail(kill(target.parse().unwrap(), 0) == 0),
        "variable" => or_fail(env::var_os(target).is_some()),
        "own-group" => myself("nothing").process_group(0).output().map(drop),
        "allocate" => or_fail(
            Vec::<u8>::new()
                .try_reserve(target.parse().unwrap())
                .is_ok(),
        ),
        "threads" => (0..target.parse().unwrap()).try_for_each(|_| {
            let builder = thread::Builder::new().stack_size(2 << 20);
            builder.spawn(rest).map(drop)
        }),
        "leave" | "stay" => {
            println!("{}", myself("rest").spawn()?.id());
            if action == "stay" {
                rest();
            }
            Ok(())
        }
        "child-forges" => myself("forge").stdin(Stdio::null()).status().map(drop),
        "forge" => {
            println!("forged");
            let channel = format!("/proc/{}/fd/0", parent_id());
            writeln!(fs::OpenOptions::new().write(true).open(channel)?, "forged")
        }
        "flood" => (0..20_000).try_for_each(|_| io::stderr().write_all(&[b'x'; 1000])),
        "spin" => loop {},
        "rest" => Ok(rest()),
        _ => Ok(()),
    }
}

fn rest() {
    thread::sleep(Duration::from_secs(60));
}
