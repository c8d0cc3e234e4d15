//! What a sensor is, and how its controls map to the bits of its word. No I/O.

mod assignment;
mod bias;
mod calibration;
mod catalog;
mod cfa;
mod control;
mod convert;
mod description;
mod error;
mod law;
mod layout;
mod parse;
mod quantity;
mod settings;
mod test;

pub use assignment::Assignment;
pub use bias::PACKAGE_CODE;
pub use calibration::Calibration;
pub use catalog::{Catalog, UnknownSensor};
pub use cfa::{Cfa, Channel};
pub use control::{Control, Role};
pub use convert::Conversion;
pub use description::{Adc, Colour, Mode, Sensor, Simulation, Starter};
pub use error::{Rejected, SettingError, WordError};
pub use firmware_protocol::Word;
pub use law::{Law, Value};
pub use layout::{Area, Layout};
pub use parse::{DescriptionError, line_at};
pub use quantity::{format_seconds, parse_in_unit, parse_number, trim_number};
pub use settings::{Difference, Settings, plain_name};
pub use test::{Method, Test};
