//! The SGScript virtual machine.
