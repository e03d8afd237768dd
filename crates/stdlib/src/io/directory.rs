//! Listing a directory.

use super::path::on_path;
use super::{record, record_failure};
use crate::c_runtime::Errno;
use sgs_vm::{
    Callbacks, Context, Conversion, Instance, Object, ObjectType, Reply, Restriction, Result, Status, Str, Value,
};
use std::cell::RefCell;
use std::ffi::{CStr, OsString};
use std::fs::{self, ReadDir};

/// An iterator over the names in a directory. The key is false for `.` and `..`, which come first.
pub struct Listing(RefCell<Progress>);

struct Progress {
    dots: std::array::IntoIter<&'static str, 2>,
    entries: ReadDir,
    name: Option<OsString>,
}

/// `io_dir`
pub fn open(vm: &Context, name: Str) -> Result<Instance<Listing>> {
    let entries = record(vm, on_path(vm, &name, |path| fs::read_dir(path))?);
    let entries = entries.ok_or_else(|| vm.warn("failed to open directory"))?;
    Instance::new(vm.engine(), Listing(RefCell::new(Progress { dots: [".", ".."].into_iter(), entries, name: None })))
}

impl ObjectType for Listing {
    const NAME: &'static CStr = c"directory_iterator";
    const CALLBACKS: Callbacks = Callbacks::CONVERT.and(Callbacks::ITERATE);

    fn convert(&self, vm: &Context, this: &Object, to: Conversion) -> Reply<Value> {
        match to {
            Conversion::ITERATOR => Ok(this.into()),
            Conversion::STRING => Ok(vm.name(Self::NAME.to_bytes())?.into()),
            _ => Err(Status::NOT_SUPPORTED),
        }
    }

    fn advance(&self, vm: &Context) -> Reply<bool> {
        vm.permit(Restriction::Files)?;
        let Progress { dots, entries, name } = &mut *self.0.borrow_mut();
        let next =
            dots.next().map(|dot| Ok(dot.into())).or_else(|| Some(entries.next()?.map(|entry| entry.file_name())));
        *name = record_failure(vm, next.transpose().map_err(Errno::from)).ok_or(Status::INTERRUPTED)?;
        Ok(name.is_some())
    }

    fn entry(&self, vm: &Context) -> Reply<(Value, Value)> {
        let progress = self.0.borrow();
        let name = progress.name.as_ref().ok_or(Status::INTERRUPTED)?.as_encoded_bytes();
        Ok(((name != b"." && name != b"..").into(), vm.string(name)?.into()))
    }
}
