//! Lists devices without opening any.

use serialport::{SerialPortInfo, SerialPortType};

use super::OpenError;

/// The `--device` name of the built-in simulator.
pub const SIMULATOR_ID: &str = "sim";

#[derive(Clone, Debug, PartialEq)]
pub struct Listing {
    /// What `--device` takes.
    pub id: String,
    pub description: String,
    pub usb: Option<UsbIdentity>,
    /// Why it could not be opened, where that can be told without trying.
    pub problem: Option<OpenError>,
}

impl Listing {
    pub fn usb_serial(&self) -> Option<&str> {
        self.usb.as_ref()?.serial.as_deref().filter(|serial| !serial.is_empty())
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct UsbIdentity {
    pub vendor: u16,
    pub product: u16,
    pub serial: Option<String>,
}

/// The simulator, then USB serial ports, then other serial ports.
pub fn list_devices() -> Vec<Listing> {
    // `serialport` panics on a Linux system that has no sysfs, as some containers do.
    let listable = !cfg!(target_os = "linux") || std::fs::read_dir("/sys/class/tty").is_ok();
    let found = if listable { serialport::available_ports().unwrap_or_default() } else { Vec::new() };
    let mut ports: Vec<Listing> = found.into_iter().map(describe).collect();
    ports.sort_by_cached_key(|port| (port.usb.is_none(), port.id.len(), port.id.clone()));
    ports.insert(
        0,
        Listing { id: SIMULATOR_ID.into(), description: "Simulated board".into(), usb: None, problem: None },
    );
    ports
}

/// The port of the device with this USB serial number, under whatever name it has today. Cheap
/// adapters share serial numbers, so there is none if several have it.
pub fn port_with_usb_serial(devices: &[Listing], serial: &str) -> Option<String> {
    let mut matches = devices.iter().filter(|device| device.usb_serial() == Some(serial));
    matches.next().filter(|_| matches.next().is_none()).map(|device| device.id.clone())
}

fn describe(port: SerialPortInfo) -> Listing {
    // The device chooses these strings, and they end up on a terminal.
    let printable = |text: String| text.replace(char::is_control, "?");
    let (description, usb) = match port.port_type {
        SerialPortType::UsbPort(usb) => (
            usb.product.map_or_else(|| "USB serial port".into(), printable),
            Some(UsbIdentity { vendor: usb.vid, product: usb.pid, serial: usb.serial_number.map(printable) }),
        ),
        SerialPortType::BluetoothPort => ("Bluetooth serial port".into(), None),
        SerialPortType::PciPort | SerialPortType::Unknown => ("Serial port".into(), None),
    };
    Listing {
        problem: is_forbidden(&port.port_name).then_some(OpenError::Forbidden),
        id: port.port_name,
        description,
        usb,
    }
}

#[cfg(unix)]
fn is_forbidden(path: &str) -> bool {
    use rustix::fs::{Access, access};
    access(path, Access::READ_OK | Access::WRITE_OK) == Err(rustix::io::Errno::ACCESS)
}

#[cfg(not(unix))]
fn is_forbidden(_: &str) -> bool {
    false
}
