//! A process group that ends whole, even if the grader itself is killed.

pub use system::Group;

#[cfg(unix)]
mod system {
    use std::io;
    use std::os::unix::process::CommandExt;
    use std::process::{Child, Command, Stdio};

    /// Its leader is a keeper that waits on a pipe from the grader, and kills the group when the
    /// pipe closes. Until the keeper is reaped, no other group can have this id.
    pub struct Group {
        keeper: Child,
    }

    impl Group {
        /// A new group, in which `command` will run.
        pub fn around(command: &mut Command) -> io::Result<Self> {
            let keeper = Command::new("/bin/sh")
                .args(["-c", "trap '' HUP INT TERM; read -r line; kill -s KILL 0"])
                .env_clear()
                .stdin(Stdio::piped())
                .stdout(Stdio::null())
                .stderr(Stdio::null())
                .process_group(0)
                .spawn()?;
            let group = Self { keeper };
            command.process_group(group.id());
            Ok(group)
        }

        pub fn id(&self) -> libc::pid_t {
            self.keeper.id() as libc::pid_t
        }

        pub fn kill(&self) {
            // SAFETY: takes no pointer, and the id is ours until `drop` reaps the keeper.
            unsafe { libc::killpg(self.id(), libc::SIGKILL) };
        }
    }

    impl Drop for Group {
        fn drop(&mut self) {
            self.kill();
            let _ = self.keeper.wait();
        }
    }
}

#[cfg(not(unix))]
mod system {
    use std::io;
    use std::process::Command;

    /// Here only the first process is ended. Those that it started end by their own watchdogs.
    pub struct Group;

    impl Group {
        pub fn around(_command: &mut Command) -> io::Result<Self> {
            Ok(Self)
        }

        pub fn kill(&self) {}
    }
}
