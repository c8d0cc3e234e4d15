//! Byte streams to a board, and finding the ports that might have one.

mod discovery;
mod in_process;
#[cfg(unix)]
mod pty;
mod serial;

use std::io;
use std::time::Duration;

use thiserror::Error;

pub use discovery::{Listing, SIMULATOR_ID, UsbIdentity, list_devices, port_with_usb_serial};
pub use in_process::{LiveStudio, Pace, SimPort};
#[cfg(unix)]
pub use pty::Pty;
pub use serial::{DEFAULT_BAUD, SerialPort};

/// Somewhere that a board may be. Nothing is touched until it is opened.
pub trait Port: Send {
    /// For messages.
    fn name(&self) -> &str;
    fn open(&self) -> Result<Box<dyn Transport>, OpenError>;
}

/// An open byte stream, and the clock that its time-outs run on.
pub trait Transport: Send {
    /// Waits up to `timeout` for bytes, and returns 0 if none came. An error means that the device has gone.
    fn read(&mut self, buffer: &mut [u8], timeout: Duration) -> io::Result<usize>;

    /// Bytes that the device will not take in time are lost, as if on the wire.
    fn write(&mut self, bytes: &[u8]) -> io::Result<()>;

    /// The time since the stream was opened.
    fn now(&self) -> Duration;

    /// The speed of the line, if it may be slow enough to matter.
    fn bytes_per_second(&self) -> Option<u32> {
        None
    }

    /// Whether time stands still while nobody reads, so that a slow reader misses nothing.
    fn waits_for_reader(&self) -> bool {
        false
    }
}

/// How to get access to serial ports, on this operating system.
const ACCESS_REMEDY: &str = if cfg!(target_os = "linux") {
    "Join the group that owns it, usually with `sudo usermod -aG dialout $USER`, then log in again."
} else {
    "Check its permissions, and close any other program that uses it."
};

#[derive(Clone, Debug, Error, PartialEq)]
pub enum OpenError {
    #[error("there is no such port. Check the cable; `sensorbench devices` lists the ports.")]
    Missing,
    #[error("it is busy. Close the other program that has it open, such as a terminal or another sensorbench.")]
    Busy,
    #[error("permission to open it is denied. {ACCESS_REMEDY}")]
    Forbidden,
    #[error("it is not a serial port. `sensorbench devices` lists the ports.")]
    NotAPort,
    #[error("it cannot be opened at {baud} baud ({cause}). Check the port, or try another --baud.")]
    Refused { baud: u32, cause: String },
}
