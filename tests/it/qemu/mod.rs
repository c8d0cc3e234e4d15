//! Boards in QEMU: the example firmware on a Cortex-M, and gadgets on a real Linux USB stack.

mod cortex_m;
mod gadget;
mod guest;
mod usb;
