//! The result of a plain system call.

/// The error of a system call that returned `result`, if it failed.
pub fn checked(result: impl Into<i64>) -> std::io::Result<()> {
    if result.into() < 0 {
        return Err(std::io::Error::last_os_error());
    }
    Ok(())
}
