//! `include` and its kin, which load built-in libraries, scripts and native modules.
//!
//! The registry's table `$inc` has a key for everything that has been included: a file's path as it was found, or a
//! built-in library's name after a colon. In the 0.9 dialect `include` uses the name that it was given.
//! A file gets its key only once it has run.

use super::eval::{FileError, evaluate_file};
use super::file_system::ReadError;
use super::modules::{self, ENTRY_POINT, ModuleError};
use super::paths;
use crate::{BUILT_IN, EXTRAS, Loader, v09};
use sgs_vm::native::Native;
use sgs_vm::{Context, Dialect, Engine, Extension, Restriction, Result, Str, Value, native};
use std::cell::Cell;
use std::ffi::CStr;

static INCLUDE: Native = native!("include", include);

/// The functions.
pub static FUNCTIONS: &[Native] = &[
    native!("include_library", include_library),
    native!("include_file", include_file),
    native!("include_shared", include_shared),
    native!("import_cfunc", import_cfunc),
    native!("find_include_file", find_include_file),
    INCLUDE,
];

/// Runs `load`, unless `key` has been included and is not wanted `again`. It returns whether `key` is included now.
fn once(vm: &Context, key: &Str, again: Option<bool>, load: impl FnOnce() -> Result<bool>) -> Result<bool> {
    if !again.unwrap_or(false) && vm.engine().includes()?.position(key.as_value()).is_some() {
        return Ok(true);
    }
    let loaded = load()? && !vm.engine().is_stopping();
    if loaded {
        vm.engine().includes()?.set(key.as_value(), true)?;
    }
    Ok(loaded)
}

/// The libraries that come before files, and those that come after.
fn libraries(vm: &Context) -> [&'static [(&'static str, Loader)]; 2] {
    match vm.engine().dialect() {
        Dialect::V09 => [v09::BUILT_IN, EXTRAS],
        Dialect::V14 => [BUILT_IN, EXTRAS],
    }
}

/// Includes the library `name` of `table`. None if it has none of that name.
fn include_built_in(vm: &Context, table: &[(&str, Loader)], name: &[u8], again: Option<bool>) -> Option<Result<bool>> {
    let (_, load) = table.iter().find(|(known, _)| known.as_bytes() == name)?;
    Some(vm.text((":", name)).and_then(|key| once(vm, &key, again, || load(vm).map(|()| true))))
}

/// `include_library(name, again = false)`
pub fn include_library(vm: &Context, name: Str, again: Option<bool>) -> Result<bool> {
    let included = libraries(vm).into_iter().find_map(|table| include_built_in(vm, table, &name, again));
    included.unwrap_or_else(|| Err(vm.warn("library not found")))
}

/// Runs a file, and drops its results.
fn execute_file(vm: &Context, path: &Str) -> std::result::Result<(), FileError> {
    evaluate_file(vm, path.as_c_str()).map(|results| vm.pop_skip(results, 0))
}

/// `include_file(path, again = false)`
pub fn include_file(vm: &Context, path: Str, again: Option<bool>) -> Result<bool> {
    vm.permit(Restriction::Files)?;
    once(vm, &path, again, || match execute_file(vm, &path) {
        Err(FileError::Read(ReadError::Missing)) => Err(vm.warn(("file '", path.as_c_str(), "' was not found"))),
        Err(FileError::Read(_)) if vm.engine().dialect() == Dialect::V09 => {
            Err(vm.warn(("could not load '", path.as_c_str(), "'")))
        }
        outcome => Ok(outcome.is_ok()),
    })
}

/// `import_cfunc(path, name)`
pub fn import_cfunc(vm: &Context, path: Str, name: Str) -> Result<Value> {
    // SAFETY: the host allows native code, so it trusts the script to name an `sgs_CFunc`.
    import(vm, path.as_c_str(), name.as_c_str()).map(|function| unsafe { Value::native(function) })
}

fn import(vm: &Context, path: &CStr, name: &CStr) -> Result<sgs_vm::NativeFunction> {
    vm.permit(Restriction::Native)?;
    vm.permit(Restriction::Files)?;
    modules::find_function(vm, path, name).map_err(|error| match error {
        ModuleError::Library(reason) => vm.warn(("file '", path, "' was not found", format_args!("{reason}"))),
        ModuleError::Function => vm.warn(("procedure '", name, "' was not found")),
    })
}

/// `include_shared(path, again = false)`
pub fn include_shared(vm: &Context, path: Str, again: Option<bool>) -> Result<bool> {
    once(vm, &path, again, || {
        let started = modules::start(vm, import(vm, path.as_c_str(), ENTRY_POINT)?)?;
        vm.set_function_name(Some(c"include_shared"));
        if started { Ok(true) } else { Err(vm.warn("module failed to initialize")) }
    })
}

/// `find_include_file(name)`
pub fn find_include_file(vm: &Context, name: Str) -> Result<Option<Str>> {
    vm.permit(Restriction::Files)?;
    paths::search(vm, &paths::search_path(vm)?, &name)
}

/// Who asks for an include, which decides whether files may be denied.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Requester {
    /// A script.
    Script,
    /// The host itself.
    Host,
}

/// Includes `name`, looking for it in this order: the built-in libraries, the files on `search_path`, the `std/`
/// libraries. It must be called by a native function, whose name it sets.
pub fn include_from(vm: &Context, name: &Str, search_path: &Str, again: Option<bool>, by: Requester) -> Result<bool> {
    let [built_in, extras] = libraries(vm);
    if let Some(included) = include_built_in(vm, built_in, name, again) {
        return included;
    }
    let may_search = by == Requester::Host || !vm.engine().denies(Restriction::Files);
    let path = if may_search { paths::search(vm, search_path, name)? } else { None };
    match path {
        Some(path) => {
            let key = if vm.engine().dialect() == Dialect::V09 { name } else { &path };
            once(vm, key, again, || include_found(vm, name, &path))
        }
        None => include_built_in(vm, extras, name, again).unwrap_or_else(|| {
            if !may_search {
                vm.permit(Restriction::Files)?;
            }
            Err(vm.warn(("could not find '", name, "' with include path '", search_path, "'")))
        }),
    }
}

/// Runs the script or starts the module at `path`.
fn include_found(vm: &Context, name: &Str, path: &Str) -> Result<bool> {
    let label = vm.text((path.as_c_str(), " - include"))?;
    // SAFETY: the name is replaced below, before the label goes.
    unsafe { vm.set_function_name_pointer(label.as_c_str().as_ptr()) };
    let outcome = execute_file(vm, path);
    vm.set_function_name(Some(c"include"));
    let is_v09 = vm.engine().dialect() == Dialect::V09;
    let loaded = match outcome {
        Ok(()) => true,
        Err(FileError::Code(_)) if is_v09 => false,
        Err(FileError::Code(_)) => return Ok(false),
        Err(FileError::Read(ReadError::Native)) => start_module(vm, name, path)?,
        Err(FileError::Read(_)) => false,
    };
    vm.set_function_name(Some(c"include"));
    if loaded {
        return Ok(true);
    }
    let failed = vm.warn(("could not load '", name, "'"));
    if is_v09 { Ok(false) } else { Err(failed) }
}

fn start_module(vm: &Context, name: &Str, path: &Str) -> Result<bool> {
    // This holds for the host's own includes too, as a script can choose their file by setting `SGS_PATH`.
    vm.permit(Restriction::Native)?;
    let failure = ("failed to load native module '", name, "'");
    match modules::find_function(vm, path.as_c_str(), ENTRY_POINT) {
        Ok(entry_point) => modules::start(vm, entry_point),
        Err(ModuleError::Library(reason)) => Err(vm.error((failure, format_args!("{reason}")))),
        Err(ModuleError::Function) => {
            Err(vm.error((failure, " (library was loaded but '", ENTRY_POINT, "' function was not found)")))
        }
    }
}

/// Set while the host's own call of `include` is on its way, to the search path that it gave, if any.
struct HostRequest(Cell<Option<Option<Str>>>);

impl Extension for HostRequest {
    fn new(_: &Engine) -> Self {
        Self(Cell::new(None))
    }
}

/// `include(name, again = false)`
pub fn include(vm: &Context, name: Str, again: Option<bool>) -> Result<bool> {
    let request = vm.engine().existing_extension::<HostRequest>().and_then(|request| request.0.take());
    let by = if request.is_some() { Requester::Host } else { Requester::Script };
    let search_path = request.flatten().map_or_else(|| paths::search_path(vm), Ok)?;
    include_from(vm, &name, &search_path, again, by)
}

/// `sgs_IncludeExt`: includes `name` for the host, on `search_path` or else on the scripts' own. It leaves the stack as
/// it is, and returns whether it succeeded.
pub fn include_for_host(vm: &Context, name: &[u8], search_path: Option<&[u8]>) -> bool {
    let attempt = || {
        let (request, name) = (vm.engine().extension::<HostRequest>()?, vm.string(name)?);
        request.0.set(Some(search_path.map(|path| vm.string(path)).transpose()?));
        let included = vm.call(&INCLUDE.value(), None, &[name.into()]);
        request.0.set(None);
        included
    };
    let included = attempt().is_ok_and(|included| included.as_bool() == Some(true));
    vm.settle();
    included
}
